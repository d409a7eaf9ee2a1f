#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/support/budget.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck {

inline constexpr std::uint64_t default_fuzz_runs = 1'000'000;

struct FuzzPlan {
  Rules rules;
  Sizes sizes;
  StrategyKind strategy = StrategyKind::portfolio;
  /// Execution n has seed `first_seed + n`.
  std::uint64_t first_seed = 0;
  Budget budget;
  unsigned jobs = 1;
  /// Is shown each execution, which takes one job.
  std::function<void(const Simulation&)> observe{};
  /// See `FuzzSettings`.
  std::uint32_t beyond = 0;
};

struct FuzzOutcome {
  /// On failure, up to and including the failing one.
  std::uint64_t executions = 0;
  Seconds elapsed{};
  /// These are counted only for a pass.
  std::uint64_t behaviours = 0;
  std::uint64_t late_executions = 0;
  Sizes largest;

  /// The first seed that fails, and its execution after shrinking.
  std::uint64_t failing_seed = 0;
  std::optional<Reproducer> failure;
};

/// With a budget of runs, the outcome is the same for any number of jobs.
FuzzOutcome fuzz(const Scenario& scenario, const FuzzPlan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck
