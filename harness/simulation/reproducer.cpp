#include <slotcheck/harness/simulation/reproducer.hpp>

#include <algorithm>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

Reproducer reproducer_of(Simulator& simulator, Property property) {
  Workload workload = simulator.log().workload;
  // Hand-offs of operations that do not exist would only lengthen the token.
  const std::uint32_t longest = std::max(workload.writes, workload.reads);
  for (Rounds* rounds : {&workload.releasing, &workload.acquiring}) {
    if (longest < 64) rounds->bits &= Rounds::only(longest).bits - 1;
  }
  return {simulator.subject().name, simulator.rules(), property, workload,
          schedule_of(simulator.engine().trace(), simulator.outcome())};
}

void require_repeatable(bool has_failed_again) {
  if (has_failed_again) return;
  throw Error(
      "an execution failed, but not again with the same choices: the register depends on something that is not "
      "simulated, such as a clock, a random number or an address");
}

}  // namespace slotcheck
