// Runs a scenario on real threads for a comparison or a campaign.
#pragma once

#include <optional>
#include <string>

#include <slotcheck/harness/stress/stress.hpp>

namespace slotcheck {

Measurement measurement_of(const RegisterScenario& subject, std::uint64_t seed, const StressOutcome& outcome);

/// Adds the cost, unless the register might take this process down with it.
void add_cost(Measurement& measurement, const RegisterScenario& subject, const Sizes& sizes);

/// Stresses the register for that long, through failures, and measures its cost.
Measurement measure(const Scenario& scenario, Seconds time, std::uint64_t seed);

/// The uninstrumented twin that `slotcheck_add_executable` builds, if it is there that this subject runs natively.
/// Throws `Error` if the twin is missing.
std::optional<std::string> native_program_for(const RegisterScenario& subject);

}  // namespace slotcheck
