#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

/// Which stores have left x86's store buffers. A store stays buffered until something proves that it has left, so
/// draining needs no choices of its own: a load that picks a buffered store drains it.
class StoreBuffers {
 public:
  /// With `settles_cells`, a cell is marked as settled once its newest store is known to be in memory.
  void configure(std::size_t threads, bool settles_cells) {
    drained_through_.resize(threads);
    settles_cells_ = settles_cells;
  }
  void set_threads(std::size_t threads) { drained_through_.resize(threads); }
  void reset() {
    std::fill(drained_through_.begin(), drained_through_.end(), initial_event);
    threads_share_a_location_ = false;
  }

  [[nodiscard]] bool holds(const Graph& graph, EventId store) const {
    return store > drained_through_[index(graph[store].thread)];
  }

  [[nodiscard]] bool hides(const Graph& graph, EventId store, ThreadId thread) const {
    return (graph[store].thread != thread) & holds(graph, store);
  }

  /// How many of the newest stores to the location are in other threads' buffers.
  [[nodiscard]] std::uint32_t hidden_from(const Graph& graph, ThreadId thread, LocationId location) const {
    std::uint32_t count = 0;
    for (EventId store = graph.cell(location).newest; hides(graph, store, thread); store = graph[store].source) ++count;
    return count;
  }

  void note_read(Graph& graph, ThreadId thread, LocationId location, EventId source) {
    if (graph[source].thread != thread) drain_through(graph, source);
    Cell& cell = graph.cell(location);
    cell.set_in_flux(!settles_cells_ | holds(graph, cell.newest));
  }

  /// MFENCE and locked instructions wait for the buffer to empty.
  void add_write(Graph& graph, EventId id, bool drains) {
    const Event& event = graph[id];
    Cell& cell = graph.cell(event.location);
    const bool is_overtaken = cell.newest != id;
    threads_share_a_location_ |=
        is_overtaken | ((graph[event.source].thread != event.thread) & (event.source != initial_event));
    if (drains) drain_through(graph, id);
    cell.set_in_flux(!settles_cells_ | !drains | is_overtaken);
  }

  /// Drains the stores of one thread up to the event `last`, and all that must reach memory before them.
  void drain_through(const Graph& graph, EventId last) {
    EventId& drained = drained_through_[index(graph[last].thread)];
    const EventId before = drained;
    drained = std::max(before, last);
    if (threads_share_a_location_) [[unlikely]]
      drain_overwritten(graph, before, last);
  }

 private:
  [[gnu::noinline]] void drain_overwritten(const Graph& graph, EventId after, EventId last) {
    for (EventId id = last; id > after; id = graph[id].previous_in_thread) {
      if (is_write(graph[id].kind)) drain_through(graph, graph[id].source);
    }
  }

  std::vector<EventId> drained_through_;
  bool settles_cells_ = false;
  bool threads_share_a_location_ = false;
};

}  // namespace slotcheck
