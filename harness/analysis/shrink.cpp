#include <slotcheck/harness/analysis/shrink.hpp>

#include <memory>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/interleave.hpp>
#include <slotcheck/harness/analysis/site_orders.hpp>
#include <slotcheck/harness/analysis/tidy.hpp>
#include <slotcheck/scheduler/search/bounded_search.hpp>

namespace slotcheck {
namespace {

Reproducer with_fewest_operations(const Scenario& scenario, const Reproducer& failure) {
  ExplorePlan plan{failure.rules, {}, {}, 1'000'000, 1};
  plan.rules.only = {failure.property};
  for (const Workload& workload : scenario.smaller_than(failure.workload)) {
    plan.workload = workload;
    ExploreOutcome outcome = explore(scenario, plan);
    if (outcome.failure && outcome.failure->property == failure.property) {
      outcome.failure->rules = failure.rules;
      return tidy(scenario, *outcome.failure);
    }
    if (outcome.steps >= *plan.most_steps) break;
    *plan.most_steps -= outcome.steps;
  }
  return failure;
}

Reproducer with_fewest_switches(const Scenario& scenario, const Reproducer& failure) {
  const std::unique_ptr<Simulation> simulation = simulation_of(scenario, failure.rules);
  std::int64_t steps_left = 300'000;
  for (std::size_t switches = 0; switches < context_switches(failure.schedule); ++switches) {
    BoundedSearch search({switches, static_cast<StepCount>(failure.schedule.size())});
    do {
      if (simulation->run(failure.workload, search, Tracing::on).has(failure.property))
        return tidy(scenario, simulation->reproducer(failure.property));
      steps_left -= 1 + static_cast<std::int64_t>(simulation->outcome().effort());
      if (steps_left <= 0) return failure;
    } while (search.advance());
  }
  return failure;
}

}  // namespace

// Edits alone can get stuck, since a smaller failure may need quite different choices.
Reproducer shrink(const Scenario& scenario, const Reproducer& failure) {
  return as_plain_interleaving(
      scenario, with_fewest_switches(scenario, with_fewest_operations(scenario, tidy(scenario, failure))));
}

}  // namespace slotcheck
