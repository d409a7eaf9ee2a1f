// Simulated memory. It says which stores an access may read, or follow in modification order, and records what it did.
//
// An answer is given as an *age*: how many of the location's newest stores the access ignores. Age 0 is legal under
// every model, so only greater ages need the model's test for a cycle.
#pragma once

#include <cstdint>
#include <optional>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/memory/happens_before.hpp>
#include <slotcheck/scheduler/memory/hardware_order.hpp>
#include <slotcheck/scheduler/memory/late_loads.hpp>
#include <slotcheck/scheduler/memory/sc_order.hpp>
#include <slotcheck/scheduler/memory/store_buffers.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

/// How memory is simulated, which depends on the model and on whether steps are taken to happen in real time.
enum class MemoryKind : std::uint8_t {
  /// `sc` in real time: each location is just one value.
  newest_only,
  /// `x86` in real time: a store may wait in its thread's buffer.
  store_buffers,
  /// The ARM models, and `sc` and `x86` in a search: a graph of events, in which ordered-before must have no cycle.
  hardware,
  cpp
};

/// Functions that take a `MemoryKind` must be given `kind()`. A caller that has it as a constant loses the branches.
class Memory {
 public:
  Memory() = default;
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;

  /// Unless `records_all_reads`, the engine may load a location without asking, if there is only one store to read.
  void configure(Model model, Timing timing, std::size_t threads, bool records_all_reads);
  void set_threads(std::size_t threads) {
    graph_.set_threads(threads);
    buffers_.set_threads(threads);
    happens_before_.set_threads(threads);
  }
  void reset() {
    graph_.reset();
    if (kind_ != MemoryKind::newest_only) reset_models();
  }

  [[nodiscard]] MemoryKind kind() const { return kind_; }
  [[nodiscard]] Graph& graph() { return graph_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }

  [[nodiscard]] Model model() const { return model_; }
  [[nodiscard]] const HardwareOrder& hardware_order() const { return hardware_order_; }
  [[nodiscard]] const LateLoads& late_loads() const { return late_loads_; }
  [[nodiscard]] LateLoads& late_loads() { return late_loads_; }

  /// Applies to the access that follows the event in its thread.
  void depend_after(EventId predecessor, const Dependencies& dependencies) {
    if (is_arm(model_)) hardware_order_.depend_after(predecessor, dependencies);
  }
  /// The order that the model gives to a read-modify-write with that outcome.
  [[nodiscard]] Order order_of(Order success, const Update& update, bool writes) const {
    if (is_arm(model_)) return update.merged_with(success);
    return writes ? success : update.failure_order;
  }
  /// Whether the event is ordered before itself. If not, `HardwareOrder::is_reached` tells what it is ordered before.
  bool is_on_cycle(EventId id) { return hardware_order_.is_on_cycle(graph_, id); }

  /// Whether there are so few threads that a whole vector clock is copied or joined at once, without a loop.
  [[nodiscard]] bool is_narrow() const { return graph_.last_by_location().is_narrow() && happens_before_.is_narrow(); }
  /// Lets the compiler drop those loops from the caller.
  [[gnu::always_inline]] void assume_narrow() const {
    if (!is_narrow()) __builtin_unreachable();
  }

  /// A quick test that is true for most accesses whose `oldest_age` is 0. The graph must not need room.
  [[nodiscard, gnu::always_inline]] bool sees_only_newest(MemoryKind kind, ThreadId thread, LocationId location) const {
    const EventId newest = graph_.cell(location).newest;
    if (kind == MemoryKind::newest_only) return true;
    if (kind == MemoryKind::store_buffers) return !buffers_.hides(graph_, newest, thread);
    return graph_[graph_.last_at(location, thread)].seen == newest;
  }

  /// On x86 a seq_cst store is never buffered. If the location has had no buffered store either, nobody can read an
  /// older value, so `write_through` may simply replace the value.
  [[nodiscard]] bool needs_no_event(MemoryKind kind, LocationId location, Order order) const {
    const Cell& cell = graph_.cell(location);
    return kind == MemoryKind::store_buffers && order == Order::seq_cst && cell.newest == initial_event &&
           cell.is_settled();
  }
  void write_through(ThreadId thread, LocationId location, Word value, std::uint64_t signature) {
    graph_.replace_initial(location, value, signature);
    buffers_.drain_through(graph_, graph_.last_in(thread));
  }

  /// The greatest age that coherence leaves to the access. `allows` decides about the ages up to it.
  [[nodiscard, gnu::always_inline]] std::uint32_t oldest_age(MemoryKind kind, ThreadId thread, const Access& access) {
    prepare_step();
    // A store to part of a location keeps the other bytes of the newest one.
    if (kind == MemoryKind::newest_only || (access.bytes != all_bytes && access.kind == AccessKind::store)) return 0;
    if (kind == MemoryKind::store_buffers) {
      if (access.kind == AccessKind::update) buffers_.drain_through(graph_, graph_.last_in(thread));
      return buffers_.hidden_from(graph_, thread, access.location);
    }
    const std::uint32_t newest = graph_[graph_.cell(access.location).newest].position;
    const std::uint32_t floor = graph_.position_seen_by(graph_.last_at(access.location, thread));
    if (floor == newest || kind == MemoryKind::hardware) return newest - floor;
    return newest - happens_before_.newest_seen(graph_, thread, access.location, floor);
  }

  /// Whether the model allows the pick, whose age is at most `oldest_age`.
  bool allows(ThreadId thread, const Access& access, const Update* update, Pick pick);
  /// Of the loads that wait at the location, those that the access can answer with that pick, as in `Pick::answers`.
  /// Without `stored`, a store is taken to have any value that is wanted.
  [[nodiscard]] std::uint8_t answerable(ThreadId thread, const Access& access, const Update* update, Pick pick,
                                        std::optional<Word> stored) const;

  struct Stored {
    EventId event;
    Word value;
    std::uint64_t signature;
  };
  [[nodiscard, gnu::always_inline]] Stored stored_at(LocationId location, std::uint32_t age) const {
    // Direct stores leave no event, so only the cell is sure to know the newest value.
    const Cell& cell = graph_.cell(location);
    if (age == 0) return {cell.newest, cell.value, cell.signature};
    const EventId store = graph_.store_at(location, age);
    if (store == initial_event) return {store, cell.initial, cell.initial_signature};
    return {store, graph_[store].value, graph_[store].signature};
  }

  /// Under sc and x86 in real time, no rule looks at earlier reads. So there a read gets an event only if it
  /// `must_record`.
  [[gnu::always_inline]] void add_read(MemoryKind kind, bool must_record, ThreadId thread, const Access& access,
                                       EventKind event_kind, EventId source, StepCount step) {
    if (kind == MemoryKind::store_buffers) buffers_.note_read(graph_, thread, access.location, source);
    if (kind <= MemoryKind::store_buffers && !must_record) return;
    const EventId id = graph_.append(thread, access, event_kind, source, step);
    if (kind == MemoryKind::cpp) happens_before_.add_read(graph_, id, access.order);
  }

  /// The write is placed just after `source`.
  [[gnu::always_inline]] void add_write(MemoryKind kind, ThreadId thread, const Access& access, EventKind event_kind,
                                        EventId source, StepCount step, Word value, std::uint64_t signature) {
    const EventId id = graph_.append_write(thread, access, event_kind, source, step, value, signature);
    if (kind == MemoryKind::store_buffers)
      buffers_.add_write(graph_, id, event_kind == EventKind::update_write || access.order == Order::seq_cst);
    if (kind == MemoryKind::cpp) happens_before_.add_write(graph_, id, event_kind, access.order);
  }

  EventId add_fence(ThreadId thread, const Access& access, StepCount step);

  [[nodiscard]] bool is_buffered(EventId store) const {
    return kind_ == MemoryKind::store_buffers && buffers_.holds(graph_, store);
  }
  /// Asked before an access is added. Under `cpp` it is false for nearly every one that will race with none.
  [[nodiscard, gnu::always_inline]] bool may_race(MemoryKind kind, ThreadId thread, LocationId location,
                                                  Order order) const {
    return kind == MemoryKind::cpp && (order == Order::plain || graph_.cell(location).has_plain_access()) &&
           happens_before_.misses_an_access(graph_, thread, location);
  }
  /// Under `cpp`: an earlier event that races with `id`, or `initial_event`.
  [[nodiscard]] EventId racing_with(EventId id) const { return happens_before_.racing_with(graph_, id); }
  /// Under `cpp`: whether an event of `other` that is later than `id` happens before the thread's last event.
  [[nodiscard]] bool knows_later(ThreadId thread, ThreadId other, EventId id) const {
    return happens_before_.horizon(graph_.last_in(thread), index(other)) > id;
  }

 private:
  void prepare_step() {
    if (graph_.needs_room()) [[unlikely]]
      make_room();
  }
  void make_room();
  void reset_models();
  [[nodiscard]] Word value_read(const Access& access, Pick pick) const {
    return pick.supply == Supply::stored ? stored_at(access.location, pick.age).value : pick.value;
  }

  Model model_ = Model::sc;
  MemoryKind kind_ = MemoryKind::newest_only;
  Graph graph_;
  LateLoads late_loads_;
  HardwareOrder hardware_order_{late_loads_};
  StoreBuffers buffers_;
  HappensBefore happens_before_;
  ScOrder sc_order_{graph_, happens_before_};
};

}  // namespace slotcheck
