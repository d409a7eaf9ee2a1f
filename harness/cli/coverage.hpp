// Tells the user what a pass does not cover.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/report/json.hpp>
#include <slotcheck/harness/simulation/simulator.hpp>

namespace slotcheck::cli {

/// Warns if the rules ask for a property that no execution of their model and these sizes can break.
void warn_of_idle_checks_in_simulation(const Rules& rules, const Sizes& sizes);
void warn_of_idle_checks_on_real_threads(const Rules& rules, const Sizes& sizes);

/// If the rules look for one property alone, says so in both forms of a result.
void note_lone_property(const Rules& rules, std::vector<std::string>& lines, Json& json);

}  // namespace slotcheck::cli
