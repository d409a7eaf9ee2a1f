#include <slotcheck/harness/analysis/fuzzer.hpp>

#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {

Fuzzer::Fuzzer(const Scenario& scenario, const Rules& rules, const Sizes& sizes, StrategyKind strategy,
               std::uint32_t beyond)
    : simulation_(simulation_of(scenario, rules)), settings_{sizes, strategy, false, beyond} {
  scenario.require_sizes(sizes);
  if (is_arm(rules.model)) overtaker_ = std::make_unique<Overtaker>();
}

PropertySet Fuzzer::run_with_late_loads(std::uint64_t seed, Tracing tracing, PropertySet violations) {
  Random random(scramble(seed) + 1);
  const Engine& engine = simulation_->engine();
  const PropertySet wanted = simulation_->rules().wanted();
  // A failure may need several late loads, so each execution can be the start of another.
  for (bool goes_on = true; goes_on; goes_on = random.below(3) == 0) {
    if (!(violations & wanted).empty() || engine.outcome().ending != Ending::finished ||
        !overtaker_->plan(engine, random))
      break;
    const Workload workload = simulation_->workload();
    bool is_possible = true;
    if (overtaker_->needs_value()) {
      simulation_->run(workload, *overtaker_);
      is_possible = overtaker_->learn_value(engine);
    }
    if (is_possible) violations = simulation_->run(workload, *overtaker_);
    if (engine.outcome().ending == Ending::abandoned) return simulation_->run_seed(seed, settings_, tracing);
  }
  return violations;
}

Reproducer Fuzzer::record(std::uint64_t seed, Property property) {
  require_repeatable(run(seed, Tracing::on).has(property));
  return simulation_->reproducer(property);
}

}  // namespace slotcheck
