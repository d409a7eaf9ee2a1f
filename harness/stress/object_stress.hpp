#pragma once

#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/harness/stress/stress.hpp>

namespace slotcheck {

/// Runs random workloads on real threads of a child process, and judges each as a round.
StressOutcome stress(const ObjectScenario& scenario, const StressPlan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck
