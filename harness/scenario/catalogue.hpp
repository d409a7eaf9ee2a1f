// Every scenario that this program knows.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/sources.hpp>

namespace slotcheck {

/// A user's scenario hides a built-in one of the same name, so that new built-in ones break nobody.
void add_scenario(ScenarioPtr scenario);

/// The files that slotcheck has compiled the users' scenarios from, if it has.
void set_current_sources(const Sources& sources);
const Sources& current_sources();

/// Whether `find_scenario` would find exactly this name.
bool is_listed(const std::string& name);

/// The users' scenarios, then the built-in ones.
std::vector<ScenarioPtr> all_scenarios();

/// Also takes `NAME:LETTERS`, which is that scenario with other memory orders. The scenario lasts as long as the
/// process. Throws `Error`.
const Scenario& find_scenario(const std::string& name);

/// The users' scenarios if there are any, and otherwise the built-in ones that have this flag.
std::vector<std::string> default_scenario_names(bool ScenarioInfo::*is_default);

}  // namespace slotcheck
