#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck {

struct ExplorePlan {
  Rules rules;
  /// The scenario says which searches cover it.
  Workload workload;
  Budget budget;
  /// Like the budget of runs, but fair to scenarios with long executions.
  std::optional<std::uint64_t> most_steps;
  unsigned jobs = 1;
  /// Is shown each execution that is not a dead end, which takes one job.
  std::function<void(const Simulation&)> observe{};
};

struct ExploreOutcome {
  Verdict verdict = Verdict::pass;
  /// All that were begun, and those among them that were dead ends of the search.
  std::uint64_t executions = 0;
  std::uint64_t dead_ends = 0;
  std::uint64_t steps = 0;
  Seconds elapsed{};
  bool has_cut_spin_loops = false;
  /// One reason for `unknown`: some load could have been late, but not within the engine's limits.
  bool has_missed_late_loads = false;
  /// As found, not shrunk.
  std::optional<Reproducer> failure;
};

/// Visits every execution of the workload until one fails. Throws `Error` if the scenario does not allow it.
ExploreOutcome explore(const Scenario& scenario, const ExplorePlan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck
