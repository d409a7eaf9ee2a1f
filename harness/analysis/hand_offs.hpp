// Causal freshness without trying every subset of hand-offs. Hand-offs only remove executions, so a stale read needs
// just the one from the write that it missed, and is also an execution without any. Nearly always that execution
// shows at a glance that the hand-off would have ruled it out. Only the others are explored with the hand-off.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <vector>

#include <slotcheck/harness/simulation/run_log.hpp>
#include <slotcheck/scheduler/memory/graph.hpp>

namespace slotcheck {

inline constexpr std::uint32_t most_explored_operations = 64;

/// Can be shared between worker processes.
class SuspectHandOffs {
 public:
  /// Looks at a finished execution of one writer and one reader that had no hand-offs.
  void examine(const Graph& graph, const RunLog& log);
  /// The workload once with each suspect hand-off.
  [[nodiscard]] std::vector<Workload> applied_to(Workload workload) const;

 private:
  /// By write: the reads that may miss it.
  std::array<std::atomic<std::uint64_t>, most_explored_operations> reads_by_write_{};
};

}  // namespace slotcheck
