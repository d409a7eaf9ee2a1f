#pragma once

#include <cstdint>
#include <memory>

#include <slotcheck/harness/scenario/simulation.hpp>
#include <slotcheck/scheduler/strategies/overtaker.hpp>

namespace slotcheck {

/// Turns a seed into an execution.
class Fuzzer {
 public:
  /// Throws `Error` if the scenario does not allow the sizes.
  Fuzzer(const Scenario& scenario, const Rules& rules, const Sizes& sizes, StrategyKind strategy,
         std::uint32_t beyond = 0);

  /// Returns every property that the execution breaks, wanted or not.
  PropertySet run(std::uint64_t seed, Tracing tracing = Tracing::off) {
    const PropertySet violations = simulation_->run_seed(seed, settings_, tracing);
    return overtaker_ && tries_late_loads(seed) ? run_with_late_loads(seed, tracing, violations) : violations;
  }
  /// The explicit form of a seed that is known to break `property`.
  Reproducer record(std::uint64_t seed, Property property);

  [[nodiscard]] Simulation& simulation() { return *simulation_; }

 private:
  /// Looking for a load to make late costs about a fifth of an execution, and trying one costs several.
  static bool tries_late_loads(std::uint64_t seed) { return scramble(~seed) >> 61U == 0; }
  /// Replaces the seed's execution, which has just broken `violations`, by one with load buffering if it can.
  PropertySet run_with_late_loads(std::uint64_t seed, Tracing tracing, PropertySet violations);

  std::unique_ptr<Simulation> simulation_;
  FuzzSettings settings_;
  /// Only under ARM.
  std::unique_ptr<Overtaker> overtaker_;
};

}  // namespace slotcheck
