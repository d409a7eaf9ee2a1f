// C++20 happens-before, with the two things that follow from it: coherence and data races.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/clock_table.hpp>
#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

class HappensBefore {
 public:
  void configure(std::size_t threads) {
    clocks_.reset(threads);
    release_fences_.resize(threads);
  }
  void set_threads(std::size_t threads) {
    clocks_.widen(threads);
    release_fences_.resize(threads);
  }
  void reset() {
    for (EventId& fence : release_fences_) fence = initial_event;
  }
  void reserve(EventId events) {
    clocks_.reserve(message(events));
    clocks_.copy(message(initial_event), clock(initial_event));
  }
  [[nodiscard]] bool is_narrow() const { return clocks_.is_narrow(); }

  /// The last event of `thread` that is, or happens before, the event `id`.
  [[nodiscard]] EventId horizon(EventId id, std::size_t thread) const { return clocks_.at(clock(id), thread); }

  [[gnu::always_inline]] void add_read(const Graph& graph, EventId id, Order order) {
    const EventId source = graph[id].source;
    tick(graph, id);
    if (acquires(order)) clocks_.join(clock(id), clock(id), message(source));
  }

  [[gnu::always_inline]] void add_write(const Graph& graph, EventId id, EventKind kind, Order order) {
    const std::size_t thread = tick(graph, id);
    const EventId fence = order == Order::plain ? initial_event : release_fences_[thread];
    clocks_.copy(message(id), clock(releases(order) ? id : fence));
    // Since C++20 only read-modify-writes continue a release sequence.
    if (kind == EventKind::update_write) clocks_.join(message(id), message(id), message(graph[id].source));
  }

  void add_fence(const Graph& graph, EventId id, Order order) {
    const std::size_t thread = tick(graph, id);
    if (releases(order)) release_fences_[thread] = id;
    if (!acquires(order)) return;
    // It acquires for every atomic read of its thread since the last such fence.
    for (EventId earlier = graph[id].previous_in_thread; earlier != initial_event;
         earlier = graph[earlier].previous_in_thread) {
      const Event& event = graph[earlier];
      if (event.kind == EventKind::fence && acquires(event.order)) return;
      if (is_read(event.kind) && event.order != Order::plain) clocks_.join(clock(id), clock(id), message(event.source));
    }
  }

  /// Coherence: the position of the newest store that an access happening before `thread` wrote or read, if that is
  /// above `floor`.
  [[nodiscard]] std::uint32_t newest_seen(const Graph& graph, ThreadId thread, LocationId location,
                                          std::uint32_t floor) const {
    const EventId own = graph.last_in(thread);
    for (std::size_t other = 0; other < graph.threads(); ++other) {
      if (other == index(thread)) continue;
      const EventId known = horizon(own, other);
      EventId id = graph.last_at(location, static_cast<ThreadId>(other));
      while (id > known && graph.position_seen_by(id) > floor) id = graph[id].previous_here;
      floor = std::max(floor, graph.position_seen_by(id));
    }
    return floor;
  }

  /// Whether some access to the location does not happen before the thread's last event.
  [[nodiscard, gnu::always_inline]] bool misses_an_access(const Graph& graph, ThreadId thread,
                                                          LocationId location) const {
    return graph.last_by_location().exceeds(index(location), clocks_, clock(graph.last_in(thread)));
  }

  /// An earlier event that races with `id`, or `initial_event`.
  [[nodiscard]] EventId racing_with(const Graph& graph, EventId id) const {
    const Event& event = graph[id];
    // Looking through accesses that cannot conflict would take quadratic time. A read conflicts only with stores, and
    // an atomic only with plain accesses.
    const Cell& cell = graph.cell(event.location);
    if (cell.newest == initial_event || (is_read(event.kind) && shields(graph, cell.newest, id)) ||
        (event.order != Order::plain && shields(graph, cell.last_plain, id)))
      return initial_event;
    for (std::size_t other = 0; other < graph.threads(); ++other) {
      if (other == index(event.thread)) continue;
      const EventId known = horizon(id, other);
      EventId rival = graph.last_at(event.location, static_cast<ThreadId>(other));
      for (; rival > known; rival = graph[rival].previous_here) {
        if (conflict(event, graph[rival])) return rival;
      }
    }
    return initial_event;
  }

 private:
  /// Whether `store` is a whole plain store that happens before `id`. Earlier accesses that did not race with the
  /// store happen before it, and so cannot race with `id`.
  [[nodiscard]] bool shields(const Graph& graph, EventId store, EventId id) const {
    const Event& event = graph[store];
    return is_write(event.kind) && event.order == Order::plain && event.bytes == all_bytes &&
           store <= horizon(id, index(event.thread));
  }

  /// What happens before the event.
  static ClockTable::Row clock(EventId id) { return 2 * ClockTable::Row{id}; }
  /// What an acquiring reader of the write learns.
  static ClockTable::Row message(EventId write) { return clock(write) + 1; }

  /// Starts the event's clock from its thread's. Returns that thread.
  [[gnu::always_inline]] std::size_t tick(const Graph& graph, EventId id) {
    const std::size_t thread = index(graph[id].thread);
    clocks_.advance(clock(id), clock(graph[id].previous_in_thread), thread, id);
    return thread;
  }

  ClockTable clocks_;
  std::vector<EventId> release_fences_;
};

}  // namespace slotcheck
