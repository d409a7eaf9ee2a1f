#include <slotcheck/harness/analysis/fuzzer.hpp>

#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {

Fuzzer::Fuzzer(const Scenario& scenario, const Rules& rules, const Sizes& sizes, StrategyKind strategy)
    : simulation_(simulation_of(scenario, rules)), settings_{sizes, strategy} {
  scenario.require_sizes(sizes);
}

Reproducer Fuzzer::record(std::uint64_t seed, Property property) {
  require_repeatable(run(seed, Tracing::on).has(property));
  return simulation_->reproducer(property);
}

}  // namespace slotcheck
