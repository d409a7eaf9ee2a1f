// Tells the user what a pass does not cover.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck::cli {

// These warn of a property that is asked for, but that no execution can break.

void warn_of_idle_checks(const Rules& rules, const Sizes& sizes, const std::vector<Model>& models);
void warn_of_idle_checks_on_real_threads(const Rules& rules, const Sizes& sizes);

/// If the rules look for one property alone, says so in both forms of a result.
void note_lone_property(const Rules& rules, std::vector<std::string>& lines, Json& json);

/// Under a hardware model a race is no failure unless it leads to a wrong value. This says so for the user's code.
void note_unchecked_races(const Scenario& scenario, const Rules& rules, std::vector<std::string>& lines);

}  // namespace slotcheck::cli
