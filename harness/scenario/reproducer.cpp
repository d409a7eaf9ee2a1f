#include <slotcheck/harness/scenario/reproducer.hpp>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

void require_repeatable(bool has_failed_again) {
  if (has_failed_again) return;
  throw Error(
      "an execution failed, but not again with the same choices: the code depends on something that is not "
      "simulated, such as a clock, a random number or an address");
}

}  // namespace slotcheck
