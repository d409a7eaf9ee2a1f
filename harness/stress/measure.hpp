// Runs any scenario on real threads.
#pragma once

#include <optional>
#include <string>

#include <slotcheck/harness/stress/stress.hpp>

namespace slotcheck {

/// The scenario must have a build for real threads in this process.
StressOutcome stress_scenario(const Scenario& scenario, const StressPlan& plan,
                              const ProgressListener& on_progress = {});

Measurement measurement_of(const Scenario& scenario, std::uint64_t seed, const StressOutcome& outcome);

/// Adds the cost of a register's operations, unless they might take this process down with them.
void add_cost(Measurement& measurement, const Scenario& scenario, const Sizes& sizes);

/// For a comparison or a campaign: stresses the scenario for that long, through failures, and measures its cost.
Measurement measure(const Scenario& scenario, Seconds time, std::uint64_t seed);

/// The executable that can run the scenario on real threads, if this process cannot: the uninstrumented twin that
/// `slotcheck_add_executable` builds, or slotcheck again if it is given the sources. Throws `Error` if the twin is
/// missing.
std::optional<std::string> native_program_for(const Scenario& scenario);

}  // namespace slotcheck
