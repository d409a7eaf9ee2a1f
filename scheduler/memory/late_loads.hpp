// Load buffering: on ARM a thread's store can become visible before an earlier load of that thread has its value.
//
// Threads run in program order, so such a *late* load is given its value in advance, and has no source for a while. Its
// thread runs on for a few accesses, the *lead*, and then waits. The execution counts only if another thread *answers*
// the load by storing that very value. docs/load-buffering.md has a worked example.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

struct LateLoad {
  EventId read = initial_event;
  Word value = 0;
  std::uint8_t lead_left = 0;
  /// The store that it reads, once that has been made.
  EventId answer = never;

  [[nodiscard]] bool is_waiting() const { return answer == never; }
};

class LateLoads {
 public:
  /// In one execution. `Pick::answers` has a bit for each.
  static constexpr std::size_t most = 8;

  void reset();
  /// No load is late or pretended.
  [[nodiscard]] bool is_empty() const { return is_empty_; }
  /// In the order in which they were made.
  [[nodiscard]] std::span<const LateLoad> all() const { return loads_; }
  /// Some load has no source, so the execution cannot count as it stands.
  [[nodiscard]] bool has_open() const { return !unsourced_.empty(); }
  [[nodiscard]] bool lacks_source(EventId read) const { return std::ranges::binary_search(unsourced_, read); }

  /// For a read that has just been added, with a pick that is late or pretended.
  void add(Graph& graph, EventId read, Pick pick);
  /// Counts an access of the thread against the leads of its loads.
  void note_access(const Graph& graph, ThreadId thread);
  /// Whether the thread has loads that wait, and has used up all their leads.
  [[nodiscard]] bool holds_back(const Graph& graph, ThreadId thread) const;

  /// Calls `visit` with each load that waits at the location, and its bit in `Pick::answers`.
  template <class Visit>
  void for_each_waiting(const Graph& graph, LocationId location, Visit visit) const {
    unsigned bit = 1;
    for (const LateLoad& load : loads_) {
      if (!load.is_waiting() || graph[load.read].location != location) continue;
      visit(load, static_cast<std::uint8_t>(bit));
      bit <<= 1U;
    }
  }
  /// Lets the loads read the store, which has just been added. Returns false if that breaks coherence.
  bool answer(Graph& graph, EventId store, std::uint8_t answers);

 private:
  [[nodiscard]] bool is_coherent(const Graph& graph, ThreadId thread, LocationId location) const;

  std::vector<LateLoad> loads_;
  /// The reads that wait or are pretended, in ascending order.
  std::vector<EventId> unsourced_;
  bool is_empty_ = true;
};

}  // namespace slotcheck
