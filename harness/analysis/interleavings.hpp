#pragma once

#include <functional>

#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck {

/// Runs traced executions in real time until they have passed through every state, and along every step between
/// two. Known states are remembered, so memory grows with their number. `visit` is given what each
/// execution breaks, and `may_begin` is asked before each.
void for_each_interleaving(Simulation& simulation, const Workload& workload,
                           const std::function<void(PropertySet)>& visit, const std::function<bool()>& may_begin);

}  // namespace slotcheck
