#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include <slotcheck/scheduler/strategies/bursty.hpp>
#include <slotcheck/scheduler/strategies/pct.hpp>
#include <slotcheck/scheduler/strategies/uniform.hpp>

namespace slotcheck {

enum class StrategyKind : std::uint8_t { portfolio, random, pct, bursty };

inline constexpr std::array all_strategies{StrategyKind::portfolio, StrategyKind::random, StrategyKind::pct,
                                           StrategyKind::bursty};

constexpr std::string_view name_of(StrategyKind kind) {
  constexpr std::array<std::string_view, all_strategies.size()> names{"portfolio", "random", "pct", "bursty"};
  return names[static_cast<std::size_t>(kind)];
}

/// Holds every strategy. The kind `portfolio` draws one for each execution.
class Portfolio {
 public:
  Strategy& begin(StrategyKind kind, Random random, const ProgramShape& shape) {
    if (kind == StrategyKind::portfolio) kind = mix[random.below(mix.size())];
    Strategy& strategy = get(kind);
    strategy.begin(random, shape);
    return strategy;
  }

 private:
  static constexpr std::array mix{StrategyKind::bursty, StrategyKind::bursty, StrategyKind::pct, StrategyKind::random};

  Strategy& get(StrategyKind kind) {
    if (kind == StrategyKind::random) return uniform_;
    if (kind == StrategyKind::pct) return pct_;
    return bursty_;
  }

  Uniform uniform_;
  Pct pct_;
  Bursty bursty_;
};

}  // namespace slotcheck
