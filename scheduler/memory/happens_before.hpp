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
  void reset(std::size_t threads) {
    clocks_.reset(threads);
    messages_.reset(threads);
    unacquired_.reset(threads);
    unacquired_.reserve(threads);
    for (std::size_t thread = 1; thread <= threads; ++thread) unacquired_.join(thread, 0, 0);
    release_fences_.assign(threads, initial_event);
  }

  /// The last event of `thread` that is, or happens before, the event `id`.
  [[nodiscard]] EventId horizon(EventId id, std::size_t thread) const { return clocks_.at(id, thread); }

  [[gnu::always_inline]] void add(const Graph& graph, EventId id, EventKind kind, Order order) {
    const Event& event = graph[id];
    const std::size_t thread = index(event.thread);
    clocks_.reserve(id);
    clocks_.advance(id, event.previous_in_thread, thread, id);
    if (is_read(kind)) {
      if (acquires(order)) {
        clocks_.join(id, id, messages_, event.source);
      } else if (order != Order::plain) {
        unacquired_.join(thread + 1, thread + 1, messages_, event.source);
      }
    } else if (is_write(kind)) {
      EventId released = order == Order::plain ? initial_event : release_fences_[thread];
      if (releases(order)) released = id;
      // Since C++20 only read-modify-writes continue a release sequence.
      messages_.reserve(id);
      messages_.join(id, kind == EventKind::update_write ? event.source : initial_event, clocks_, released);
    } else {
      if (acquires(order)) clocks_.join(id, id, unacquired_, thread + 1);
      if (releases(order)) release_fences_[thread] = id;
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

  /// An earlier event that races with `id`, or `initial_event`.
  [[nodiscard]] EventId racing_with(const Graph& graph, EventId id) const {
    const Event& event = graph[id];
    for (std::size_t other = 0; other < graph.threads(); ++other) {
      const EventId known = horizon(id, other);
      EventId rival = graph.last_at(event.location, static_cast<ThreadId>(other));
      for (; rival > known; rival = graph[rival].previous_here) {
        if (conflict(event, graph[rival])) return rival;
      }
    }
    return initial_event;
  }

 private:
  /// By event: what happens before it.
  ClockTable clocks_;
  /// By write: what an acquiring reader of it learns.
  ClockTable messages_;
  /// By thread, from row 1: what its relaxed loads have read, which its next acquire fence makes its own.
  ClockTable unacquired_;
  std::vector<EventId> release_fences_;
};

}  // namespace slotcheck
