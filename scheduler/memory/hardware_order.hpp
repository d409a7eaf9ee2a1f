// The axiom shared by the multi-copy-atomic models (`sc`, `x86` and the ARM ones): preserved program order,
// external reads-from, modification order and from-read have no cycle. They differ only in what is preserved.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/memory/late_loads.hpp>
#include <slotcheck/scheduler/memory/store_frontier.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

/// The reads that an access depends on, which ARM keeps before it. A load waits only for its address.
struct Dependencies {
  std::vector<EventId> data;
  std::vector<EventId> control;
  std::vector<EventId> address{};
};

class HardwareOrder {
 public:
  /// Preserved program order, as signals: an event is kept after each earlier one that sends what it awaits.
  struct Signals {
    std::uint8_t awaits = 0;
    std::uint8_t sends = 0;
  };
  using SignalTable = std::array<std::array<Signals, order_count>, event_kind_count>;
  /// The signal that every access awaits.
  static constexpr std::uint8_t barrier = 8;

  explicit HardwareOrder(const LateLoads& late_loads) : late_loads_(late_loads) {}

  void configure(Model model);
  void reset() {
    if (!by_predecessor_.empty()) [[unlikely]]
      by_predecessor_.clear();
  }
  /// Applies to the access that follows the event in its thread.
  void depend_after(EventId predecessor, const Dependencies& dependencies);

  [[nodiscard]] Signals signals(EventKind kind, Order order) const {
    return (*table_)[static_cast<std::size_t>(kind)][static_cast<std::size_t>(order)];
  }
  /// Whether the event depends on some read that `test` accepts.
  template <class Test>
  [[nodiscard]] bool depends_on(const Graph& graph, EventId id, Test test) const {
    return any_dependency(predecessor_of_access(graph, id), is_write(graph[id].kind), test);
  }

  /// Whether a new event of `thread` may read, or land just after, the store at `position`.
  bool allows(const Graph& graph, ThreadId thread, LocationId location, EventKind kind, Order order,
              std::uint32_t position);
  /// Whether the event is ordered before itself. If it is not, `is_reached` then tells all that it is ordered before.
  bool is_on_cycle(const Graph& graph, EventId origin);
  [[nodiscard]] bool is_reached(EventId id) const { return id >= start_ && reached_[id] != 0; }

 private:
  static EventId predecessor_of_access(const Graph& graph, EventId id) {
    return graph[graph[id].kind == EventKind::update_write ? id - 1 : id].previous_in_thread;
  }
  template <class Test>
  [[nodiscard]] bool any_dependency(EventId predecessor, bool writes, Test test) const {
    if (predecessor >= by_predecessor_.size()) return false;
    const Dependencies& reads = by_predecessor_[predecessor];
    return std::ranges::any_of(reads.address, test) ||
           (writes && (std::ranges::any_of(reads.data, test) || std::ranges::any_of(reads.control, test)));
  }
  [[nodiscard]] auto reached_test() const {
    return [this](EventId id) { return is_reached(id); };
  }
  [[nodiscard]] bool has_just_acquired(const Graph& graph, ThreadId thread, EventId ignored) const;
  [[nodiscard]] bool ends_reached_updates(const Graph& graph, EventId store) const;
  [[nodiscard]] bool follows_reached(const Graph& graph, EventId id) const;
  void begin_sweep(const Graph& graph);
  template <bool HasLateLoads, class IsGoal>
  bool sweep_finds(const Graph& graph, EventId last, EventId origin, IsGoal is_goal);

  const LateLoads& late_loads_;
  const SignalTable* table_ = nullptr;
  std::vector<Dependencies> by_predecessor_;

  StoreFrontier stores_;
  EventId start_ = never;
  // Not bytes, since a store to a byte makes the compiler reload everything.
  std::vector<std::uint16_t> reached_;
  std::vector<std::uint16_t> sent_;
};

}  // namespace slotcheck
