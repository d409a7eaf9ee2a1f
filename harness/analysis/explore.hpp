#pragma once

#include <cstdint>
#include <optional>

#include <slotcheck/harness/simulation/reproducer.hpp>
#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck {

struct ExplorePlan {
  Rules rules;
  /// Its hand-offs are ignored: `explore` tries those that could matter.
  Workload workload;
  Budget budget;
  /// Like the budget of runs, but fair to registers with long executions.
  std::optional<std::uint64_t> most_steps;
  unsigned jobs = 1;
};

struct ExploreOutcome {
  Verdict verdict = Verdict::pass;
  /// All that were begun, and those among them that were dead ends of the search.
  std::uint64_t executions = 0;
  std::uint64_t dead_ends = 0;
  std::uint64_t steps = 0;
  Seconds elapsed{};
  bool has_cut_spin_loops = false;
  /// As found, not shrunk.
  std::optional<Reproducer> failure;
};

/// Visits every execution of the workload until one fails. Throws `Error` if the register does not allow it.
ExploreOutcome explore(const Subject& subject, const ExplorePlan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck
