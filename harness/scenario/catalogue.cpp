#include <slotcheck/harness/scenario/catalogue.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

struct Catalogue {
  std::vector<ScenarioPtr> users;
  std::vector<ScenarioPtr> built_in;
  std::map<std::string, ScenarioPtr> with_other_orders;
  Sources sources;
};

Catalogue& catalogue() {
  static Catalogue all;
  return all;
}

const Scenario* scenario_named(const std::vector<ScenarioPtr>& scenarios, const std::string& name) {
  const auto has_name = [&](const ScenarioPtr& scenario) { return scenario->info.name == name; };
  if (std::count_if(scenarios.begin(), scenarios.end(), has_name) > 1)
    throw Error(fmt::format("the name \"{}\" is given to more than one register or test", name));
  const auto found = std::find_if(scenarios.begin(), scenarios.end(), has_name);
  return found == scenarios.end() ? nullptr : found->get();
}

const Scenario* listed_scenario(const std::string& name) {
  const Scenario* scenario = scenario_named(catalogue().users, name);
  return scenario != nullptr ? scenario : scenario_named(catalogue().built_in, name);
}

}  // namespace

void add_scenario(ScenarioPtr scenario) {
  std::vector<ScenarioPtr>& list = scenario->info.is_users ? catalogue().users : catalogue().built_in;
  list.push_back(std::move(scenario));
}

void set_current_sources(const Sources& sources) { catalogue().sources = sources; }
const Sources& current_sources() { return catalogue().sources; }

bool is_listed(const std::string& name) { return listed_scenario(name) != nullptr; }

std::vector<ScenarioPtr> all_scenarios() {
  std::vector<ScenarioPtr> scenarios = catalogue().users;
  for (const ScenarioPtr& scenario : catalogue().built_in) {
    const auto hides_it = [&](const ScenarioPtr& users) { return users->info.name == scenario->info.name; };
    if (std::none_of(catalogue().users.begin(), catalogue().users.end(), hides_it)) scenarios.push_back(scenario);
  }
  return scenarios;
}

const Scenario& find_scenario(const std::string& name) {
  if (const Scenario* scenario = listed_scenario(name)) return *scenario;
  const std::size_t colon = name.rfind(':');
  if (const Scenario* base = colon == std::string::npos ? nullptr : listed_scenario(name.substr(0, colon))) {
    ScenarioPtr& variant = catalogue().with_other_orders[name];
    if (!variant) variant = base->with_orders(name.substr(colon + 1));
    return *variant;
  }
  std::vector<std::string> names;
  for (const ScenarioPtr& scenario : all_scenarios()) names.push_back(scenario->info.name);
  reject_name("register", name, names);
}

std::vector<std::string> default_scenario_names(bool ScenarioInfo::*is_default) {
  std::vector<std::string> names;
  for (const ScenarioPtr& scenario : catalogue().users.empty() ? catalogue().built_in : catalogue().users) {
    if (scenario->info.is_users || scenario->info.*is_default) names.push_back(scenario->info.name);
  }
  return names;
}

}  // namespace slotcheck
