#include <slotcheck/scheduler/strategies/strategy.hpp>

#include <algorithm>
#include <array>
#include <bit>

namespace slotcheck {

void Strategy::begin(Random random, const ProgramShape& shape) {
  random_ = random;
  shape_ = shape;
  // Some bugs need one stale load among fresh ones and others need many, so the odds run from 1 in 16 to 3 in 4.
  const std::uint64_t coins = pick_seed_ = random_.next();
  const std::uint64_t more_coins = random_.next();
  const std::uint64_t quarter = coins & more_coins;
  const std::array patterns{quarter & std::rotl(quarter, 29), quarter & std::rotl(coins, 29), quarter, ~quarter};
  constexpr std::array<std::uint8_t, 4> oldest_odds{32, 96, 160, 224};
  const std::uint64_t bits = random_.next();
  stale_steps_ = {patterns[bits % 4]};
  oldest_odds_ = oldest_odds[bits / 4 % 4];
  // Now and then even a very long operation must run undisturbed.
  patience_ = 2 * shape.steps_per_operation << std::countr_zero(bits >> 4U | 1U << 8U);
  plan();
}

Pick Strategy::pick(const Alternatives& alternatives, StepCount now) {
  // The engine asks more often in a traced execution, so an answer must not depend on which were given before it.
  const std::uint64_t bits = scramble(pick_seed_ + now);
  Pick pick;
  if (stale_steps_.has(now)) {
    // The cost of proving an age legal grows with it, so great ages are rare.
    const std::uint32_t reach = 4U << std::countr_zero(bits >> 16U | 1U << 24U) / 2;
    const std::uint32_t oldest = std::min(alternatives.oldest_age(), reach);
    const bool takes_oldest = (bits >> 8U & 0xffU) < oldest_odds_;
    pick.age = takes_oldest || oldest == 0 ? oldest : 1 + static_cast<std::uint32_t>((bits >> 32U) * oldest >> 32U);
    // So does it with the time since the ignored store. This keeps the cost of a long execution nearly linear.
    const bool is_too_far = pick.age != 0 && alternatives.is_costly() &&
                            alternatives.events_since(pick.age) >> std::countr_zero(scramble(bits) | 1U << 24U) > 256;
    if (is_too_far || !alternatives.allows(pick)) pick.age = 0;
  }
  if (alternatives.can_fail_spuriously() && bits % 4 == 0 && alternatives.allows({pick.age, true}))
    pick.spurious = true;
  return pick;
}

}  // namespace slotcheck
