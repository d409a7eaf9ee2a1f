#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

/// Which stores have left x86's store buffers. A store stays buffered until something proves that it has left, so
/// draining needs no choices of its own: a load that picks a buffered store drains it.
class StoreBuffers {
 public:
  void reset(std::size_t threads) {
    drained_through_.assign(threads, initial_event);
    threads_share_a_location_ = false;
  }

  [[nodiscard]] bool holds(const Graph& graph, EventId store) const {
    return store > drained_through_[index(graph[store].thread)];
  }

  void add(const Graph& graph, EventId id) {
    const Event& event = graph[id];
    const bool foreign_source = event.source != initial_event && graph[event.source].thread != event.thread;
    if (is_write(event.kind)) {
      threads_share_a_location_ |= foreign_source || graph.cell(event.location).newest != id;
    } else if (foreign_source) {
      drain_through(graph, event.source);
    }
    // MFENCE and locked instructions wait for the buffer to empty.
    const bool is_locked = event.kind == EventKind::update_write;
    if (is_locked || (event.order == Order::seq_cst && !is_read(event.kind))) drain_through(graph, id);
  }

  /// Drains the stores of one thread up to the event `last`, and all that must reach memory before them.
  void drain_through(const Graph& graph, EventId last) {
    EventId& drained = drained_through_[index(graph[last].thread)];
    const EventId before = drained;
    if (last <= before) return;
    drained = last;
    if (threads_share_a_location_) drain_overwritten(graph, before, last);
  }

 private:
  [[gnu::noinline]] void drain_overwritten(const Graph& graph, EventId after, EventId last) {
    for (EventId id = last; id > after; id = graph[id].previous_in_thread) {
      if (is_write(graph[id].kind)) drain_through(graph, graph[id].source);
    }
  }

  std::vector<EventId> drained_through_;
  bool threads_share_a_location_ = false;
};

}  // namespace slotcheck
