#pragma once

#include <cstdint>

#include <slotcheck/harness/simulation/reproducer.hpp>
#include <slotcheck/harness/simulation/simulator.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck {

/// Turns a seed into an execution. Nothing carries over from one to the next, so any can be repeated alone.
class Fuzzer {
 public:
  /// Throws `Error` if the register does not allow the sizes.
  Fuzzer(Subject subject, const Rules& rules, const Sizes& sizes, StrategyKind strategy);

  /// Returns every property that the execution breaks, wanted or not.
  PropertySet run(std::uint64_t seed, Tracing tracing = Tracing::off) {
    return simulator_.run(workload_, prepare(seed), tracing);
  }
  /// The explicit form of a seed that is known to break `property`.
  Reproducer record(std::uint64_t seed, Property property);

  [[nodiscard]] Simulator& simulator() { return simulator_; }

 private:
  /// Sets `workload_`.
  Strategy& prepare(std::uint64_t seed);
  Workload draw_workload(Random& random) const;

  Simulator simulator_;
  Sizes sizes_;
  StrategyKind strategy_;
  Portfolio portfolio_;
  Workload workload_;
};

}  // namespace slotcheck
