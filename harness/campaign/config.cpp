#include <slotcheck/harness/campaign/config.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck::campaign {

std::string Cell::fuzz_options() const {
  std::string options = fmt::format(" --model {}{}", name_of(rules.model), sizes.as_options());
  if (strategy != StrategyKind::portfolio) options += fmt::format(" --strategy {}", name_of(strategy));
  if (beyond != 0) options += fmt::format(" --beyond {}", beyond);
  if (rules.realtime) options += " --realtime";
  if (rules.step_limit != default_step_limit) options += fmt::format(" --max-steps {}", rules.step_limit);
  return options;
}

void Config::complete() {
  has_default_scenarios |= scenarios.empty();
  if (scenarios.empty()) scenarios = default_scenario_names(&ScenarioInfo::is_in_default_campaign);
  if (stress_time && stress_scenarios.empty()) stress_scenarios = scenarios;
  for (const std::string& name : scenarios) {
    const Scenario& scenario = find_scenario(name);
    for (const Sizes& size : sizes) scenario.require_sizes(size);
  }
  for (const std::vector<std::string>* names : {&scenarios, &stress_scenarios}) {
    for (const std::string& name : *names) {
      const Scenario& scenario = find_scenario(name);
      for (const Model model : all_models) {
        // Of a register with other orders nothing is known, and a failure is then news.
        const Verdict own = scenario.info.expected[static_cast<std::size_t>(model)];
        expected[name].try_emplace(model, own == Verdict::unknown ? Verdict::pass : own);
      }
    }
  }
}

bool Config::runs_the_same_as(Config other) const {
  other.expected = expected;
  return other.as_toml() == as_toml();
}

std::vector<Cell> Config::cells() const {
  std::vector<Cell> cells;
  for (const std::string& scenario : scenarios) {
    for (const Model model : models) {
      for (const StrategyKind strategy : strategies) {
        for (const Sizes& size : sizes)
          cells.push_back({scenario, {model, {}, realtime, false, step_limit}, strategy, size});
      }
    }
  }
  return cells;
}

Verdict Config::expected_of(const std::string& scenario, Model model) const {
  const auto row = expected.find(scenario);
  return row != expected.end() && row->second.contains(model) ? row->second.at(model) : Verdict::pass;
}

}  // namespace slotcheck::campaign
