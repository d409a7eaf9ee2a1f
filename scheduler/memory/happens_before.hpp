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
    messages_.reset(threads);
    unacquired_.reset(threads);
    unacquired_.reserve(threads);
    release_fences_.resize(threads);
  }
  void reset() {
    for (std::size_t thread = 0; thread < release_fences_.size(); ++thread) {
      unacquired_.join(thread + 1, 0, 0);
      release_fences_[thread] = initial_event;
    }
  }
  void reserve(std::size_t events) {
    clocks_.reserve(events);
    messages_.reserve(events);
  }

  /// The last event of `thread` that is, or happens before, the event `id`.
  [[nodiscard]] EventId horizon(EventId id, std::size_t thread) const { return clocks_.at(id, thread); }

  /// Whether the event happens before the thread's next one.
  [[nodiscard]] bool precedes(const Graph& graph, EventId id, ThreadId thread) const {
    return id <= horizon(graph.last_in(thread), index(graph[id].thread));
  }

  [[gnu::always_inline]] void add_read(const Graph& graph, EventId id, Order order) {
    const std::size_t thread = tick(graph, id);
    if (acquires(order)) {
      clocks_.join(id, id, messages_, graph[id].source);
    } else if (order != Order::plain) {
      unacquired_.join(thread + 1, thread + 1, messages_, graph[id].source);
    }
  }

  [[gnu::always_inline]] void add_write(const Graph& graph, EventId id, EventKind kind, Order order) {
    const std::size_t thread = tick(graph, id);
    const EventId fence = order == Order::plain ? initial_event : release_fences_[thread];
    // Since C++20 only read-modify-writes continue a release sequence.
    messages_.join(id, kind == EventKind::update_write ? graph[id].source : initial_event, clocks_,
                   releases(order) ? id : fence);
  }

  void add_fence(const Graph& graph, EventId id, Order order) {
    const std::size_t thread = tick(graph, id);
    if (acquires(order)) clocks_.join(id, id, unacquired_, thread + 1);
    if (releases(order)) release_fences_[thread] = id;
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

  /// An earlier event that races with `id`, or `initial_event`.
  [[nodiscard]] EventId racing_with(const Graph& graph, EventId id) const {
    const Event& event = graph[id];
    // Reads alone never race, and looking through them would take quadratic time.
    if (graph.cell(event.location).newest == initial_event) return initial_event;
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
  /// Starts the event's clock from its thread's. Returns that thread.
  [[gnu::always_inline]] std::size_t tick(const Graph& graph, EventId id) {
    const std::size_t thread = index(graph[id].thread);
    clocks_.advance(id, graph[id].previous_in_thread, thread, id);
    return thread;
  }

  /// By event: what happens before it.
  ClockTable clocks_;
  /// By write: what an acquiring reader of it learns.
  ClockTable messages_;
  /// By thread, from row 1: what its relaxed loads have read, which its next acquire fence makes its own.
  ClockTable unacquired_;
  std::vector<EventId> release_fences_;
};

}  // namespace slotcheck
