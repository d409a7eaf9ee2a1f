#pragma once

#include <slotcheck/harness/programs/program_scenario.hpp>
#include <slotcheck/harness/stress/stress.hpp>

namespace slotcheck {

/// Runs the program over and over on real threads, each time in a new process. A run counts as a round and as an
/// operation.
StressOutcome stress(const ProgramScenario& program, const StressPlan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck
