#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/registers/register_workload.hpp>
#include <slotcheck/harness/scenario/measurement.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck {

inline constexpr Seconds default_stress_time{5};

struct StressPlan {
  /// Operations are counted per round.
  Sizes sizes;
  std::uint64_t seed = 0;
  /// Its runs are rounds.
  Budget budget;
  PropertySet wanted = PropertySet::all().without(Property::realtime);
  /// Goes on after a violation, to measure how often they come.
  bool keeps_going = false;
  /// Receives the whole run, if not empty.
  std::string history_path;
  unsigned most_cores = ~0U;
  /// Gives the outcome a history even if no round fails.
  bool keeps_last_round = false;
};

struct StressOutcome {
  PropertySet violations;
  std::string explanation;
  std::uint64_t operations = 0;
  std::uint64_t reads = 0;
  std::uint64_t rounds = 0;
  std::uint64_t bad_reads = 0;
  /// Stale by the clock alone.
  std::uint64_t late_reads = 0;
  double worst_lateness_ns = 0;
  double skew_ns = 0;
  std::size_t cores = 0;
  Seconds elapsed{};
  /// The first round that failed, or else the last if that was asked for.
  RunHistory round;
};

/// Runs the register on pinned threads of a child process, so that a crash or a hang is a result like any other.
StressOutcome stress(const RegisterScenario& subject, const StressPlan& plan, const ProgressListener& on_progress = {});

Cost measure_cost(const RegisterScenario& subject, std::uint32_t words);

}  // namespace slotcheck
