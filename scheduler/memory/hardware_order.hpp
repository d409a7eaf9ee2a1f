// The axiom shared by the multi-copy-atomic models (`sc`, `x86`, `arm`, `arm-rcpc`): preserved program order,
// external reads-from, modification order and from-read have no cycle. They differ only in what is preserved.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/memory/store_frontier.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

/// The reads that a write depends on, which ARM keeps before it.
struct Dependencies {
  std::vector<EventId> data;
  std::vector<EventId> control;
};

class HardwareOrder {
 public:
  /// Preserved program order, as signals: an event is kept after each earlier one that sends what it awaits.
  struct Signals {
    std::uint8_t awaits = 0;
    std::uint8_t sends = 0;
  };
  using SignalTable = std::array<std::array<Signals, order_count>, 6>;

  void configure(Model model);
  void reset() {
    if (has_dependencies_) [[unlikely]]
      forget_dependencies();
  }
  [[nodiscard]] bool has_dependencies() const { return has_dependencies_; }
  /// Applies to the thread's next write.
  void expect(ThreadId thread, const Dependencies& dependencies);
  void add_write(const Graph& graph, EventId write) {
    if (has_dependencies_) [[unlikely]]
      attach_dependencies(graph[write].thread, write);
  }

  /// Whether a new event of `thread` may read, or land just after, the store at `position`.
  bool allows(const Graph& graph, ThreadId thread, LocationId location, EventKind kind, Order order,
              std::uint32_t position);

 private:
  [[nodiscard]] Signals signals(EventKind kind, Order order) const {
    return (*table_)[static_cast<std::size_t>(kind)][static_cast<std::size_t>(order)];
  }
  void forget_dependencies();
  void attach_dependencies(ThreadId thread, EventId write);
  [[nodiscard]] bool is_reached(EventId id) const { return id >= start_ && reached_[id] != 0; }
  [[nodiscard]] bool any_reached(const std::vector<EventId>& reads) const;
  [[nodiscard]] bool waits_for_reached_read(const Dependencies& dependencies) const;
  [[nodiscard]] bool has_just_acquired(const Graph& graph, ThreadId thread, EventId ignored) const;
  [[nodiscard]] bool follows_reached(const Graph& graph, EventId id) const;

  const SignalTable* table_ = nullptr;
  bool has_dependencies_ = false;
  std::vector<Dependencies> expected_;
  std::vector<Dependencies> by_write_;

  StoreFrontier stores_;
  EventId start_ = never;
  // Not bytes, since a store to a byte makes the compiler reload everything.
  std::vector<std::uint16_t> reached_;
  std::vector<std::uint16_t> sent_;
};

}  // namespace slotcheck
