// RC11's SC axiom: the partial order `psc` over seq_cst accesses and fences has no cycle.
//
//   scb = po | po(other location); hb; po(other location) | hb(same location) | mo | fr
//   psc = ([SC] | [SC fence]; hb?); scb; ([SC] | hb?; [SC fence])  |  [SC fence]; (hb | hb; eco; hb); [SC fence]
#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/memory/happens_before.hpp>
#include <slotcheck/scheduler/memory/store_frontier.hpp>

namespace slotcheck {

class ScOrder {
 public:
  ScOrder(const Graph& graph, const HappensBefore& happens_before) : graph_(graph), happens_before_(happens_before) {}

  void reset() { has_fence_ = false; }
  void add_fence(Order order) { has_fence_ |= order == Order::seq_cst; }

  /// Whether a new access of `thread` may read, or land just after, the store at `position`.
  bool allows(ThreadId thread, LocationId location, Order order, std::uint32_t position) {
    const NewAccess access{thread, location, position};
    if (order == Order::seq_cst && closes_cycle(access, Origin::access)) return false;
    return !has_fence_ || !closes_cycle(access, Origin::earlier_fence);
  }

 private:
  struct NewAccess {
    ThreadId thread;
    LocationId location;
    std::uint32_t position;
  };
  /// Where the psc edges that the new access creates begin.
  enum class Origin : std::uint8_t { access, earlier_fence };

  /// The first event of a thread with each role in the search. A *source* is a reached seq_cst event, or any event
  /// that happens after a reached fence: the left end of an scb edge. A *target* is the right end of one.
  struct Firsts {
    EventId source = never;
    EventId fence = never;
    /// After a source in program order, at another location.
    EventId departure = never;
    EventId target = never;
  };
  struct FirstSourceHere {
    std::uint64_t search = 0;
    EventId event = never;
  };

  bool closes_cycle(const NewAccess& access, Origin origin);
  EventId visit(EventId id);
  [[nodiscard]] bool knows(EventId id, EventId Firsts::*role) const;
  [[nodiscard]] bool follows_departure(EventId previous, LocationId location) const;
  [[nodiscard]] bool follows_source_here(EventId id) const;
  [[nodiscard]] bool is_scb_target(EventId id) const;
  [[nodiscard]] bool is_eco_target(EventId id) const;

  const Graph& graph_;
  const HappensBefore& happens_before_;
  bool has_fence_ = false;

  std::uint64_t search_ = 0;
  std::vector<Firsts> firsts_;
  std::vector<FirstSourceHere> first_source_here_;
  StoreFrontier scb_stores_;
  StoreFrontier eco_stores_;
};

}  // namespace slotcheck
