#include <slotcheck/scheduler/strategies/strategy.hpp>

#include <algorithm>
#include <array>
#include <bit>

namespace slotcheck {

void Strategy::begin(Random random, const ProgramShape& shape) {
  random_ = random;
  shape_ = shape;
  // Some bugs need one stale load among fresh ones and others need many, so the odds vary between executions.
  constexpr std::array<std::uint8_t, 4> stale_odds{12, 32, 72, 200};
  constexpr std::array<std::uint8_t, 4> oldest_odds{32, 96, 160, 224};
  const std::uint64_t bits = random_.next();
  stale_odds_ = stale_odds[bits % 4];
  oldest_odds_ = oldest_odds[bits / 4 % 4];
  // Now and then even a very long operation must run undisturbed.
  patience_ = 2 * shape.steps_per_operation << std::countr_zero(bits >> 4U | 1U << 8U);
  plan();
}

Pick Strategy::pick(const Alternatives& alternatives, StepCount /*now*/) {
  const std::uint64_t bits = random_.next();
  Pick pick;
  if ((bits & 0xffU) < stale_odds_) {
    // The cost of proving an age legal grows with it, so great ages are rare.
    const std::uint32_t reach = 4U << std::countr_zero(bits >> 16U | 1U << 24U) / 2;
    const std::uint32_t oldest = std::min(alternatives.oldest_age(), reach);
    const bool takes_oldest = (bits >> 8U & 0xffU) < oldest_odds_;
    pick.age = takes_oldest || oldest == 0 ? oldest : 1 + static_cast<std::uint32_t>((bits >> 32U) * oldest >> 32U);
    if (!alternatives.allows(pick)) pick.age = 0;
  }
  if (alternatives.can_fail_spuriously() && random_.one_in(4) && alternatives.allows({pick.age, true}))
    pick.spurious = true;
  return pick;
}

}  // namespace slotcheck
