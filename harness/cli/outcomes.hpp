// --outcomes, which counts executions by what they print.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck::cli {

/// It does nothing without the option.
class Outcomes {
 public:
  /// The plan is one for `fuzz` or `explore`.
  template <class Plan>
  void watch(const Arguments& arguments, const Scenario& scenario, Plan& plan) {
    if (!arguments.has("outcomes")) return;
    require_output(scenario);
    plan.jobs = 1;
    plan.observe = [this](const Simulation& simulation) { ++counts_[std::string(simulation.standard_output())]; };
  }

  void add_to(const Arguments& arguments, std::vector<std::string>& lines, Json& result) const;

 private:
  static void require_output(const Scenario& scenario);

  std::map<std::string, std::uint64_t> counts_;
};

}  // namespace slotcheck::cli
