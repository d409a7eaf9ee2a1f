#pragma once

#include <cstdint>
#include <memory>

#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck {

/// Turns a seed into an execution.
class Fuzzer {
 public:
  /// Throws `Error` if the scenario does not allow the sizes.
  Fuzzer(const Scenario& scenario, const Rules& rules, const Sizes& sizes, StrategyKind strategy);

  /// Returns every property that the execution breaks, wanted or not.
  PropertySet run(std::uint64_t seed, Tracing tracing = Tracing::off) {
    return simulation_->run_seed(seed, settings_, tracing);
  }
  /// The explicit form of a seed that is known to break `property`.
  Reproducer record(std::uint64_t seed, Property property);

  [[nodiscard]] Simulation& simulation() { return *simulation_; }

 private:
  std::unique_ptr<Simulation> simulation_;
  FuzzSettings settings_;
};

}  // namespace slotcheck
