#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include <slotcheck/scheduler/strategies/bursty.hpp>
#include <slotcheck/scheduler/strategies/conflicts.hpp>
#include <slotcheck/scheduler/strategies/pct.hpp>
#include <slotcheck/scheduler/strategies/uniform.hpp>

namespace slotcheck {

enum class StrategyKind : std::uint8_t { portfolio, random, pct, bursty, conflicts };

inline constexpr std::array all_strategies{StrategyKind::portfolio, StrategyKind::random, StrategyKind::pct,
                                           StrategyKind::bursty, StrategyKind::conflicts};

constexpr std::string_view name_of(StrategyKind kind) {
  constexpr std::array<std::string_view, all_strategies.size()> names{"portfolio", "random", "pct", "bursty",
                                                                      "conflicts"};
  return names[static_cast<std::size_t>(kind)];
}

/// Holds every strategy. The kind `portfolio` draws one for each execution.
class Portfolio {
 public:
  Strategy& begin(StrategyKind kind, Random source, const ProgramShape& shape) {
    if (kind == portfolio) kind = mix_for(shape)[source.below(mix.size())];
    Strategy& strategy = get(kind);
    strategy.begin(source, shape);
    return strategy;
  }

 private:
  using enum StrategyKind;
  /// Set by the `bugs` benchmark: `bursty` is the best or near it on most bugs, and `random` costs twice the others.
  static constexpr std::array mix{bursty, bursty, bursty, bursty, bursty, bursty, bursty, bursty,
                                  bursty, pct,    pct,    pct,    pct,    pct,    random, random};

  /// In a long program each of these two finds bugs that the other almost never does.
  static constexpr std::array long_mix{bursty, bursty, bursty, bursty, bursty, bursty, bursty, bursty,
                                       pct,    random, random, random, random, random, random, random};

  /// With more behaviours than a run has executions, it matters most not to repeat them.
  static constexpr std::array wide_mix{bursty,    conflicts, conflicts, conflicts, conflicts, conflicts,
                                       conflicts, conflicts, conflicts, conflicts, conflicts, conflicts,
                                       conflicts, conflicts, conflicts, pct};

  static const decltype(mix)& mix_for(const ProgramShape& shape) {
    if (shape.is_long()) return long_mix;
    return shape.marks_operations && shape.operations > 10 ? wide_mix : mix;
  }

  Strategy& get(StrategyKind kind) {
    const std::array<Strategy*, all_strategies.size()> by_kind{nullptr, &uniform_, &pct_, &bursty_, &conflicts_};
    return *by_kind[static_cast<std::size_t>(kind)];
  }

  Uniform uniform_;
  Pct pct_;
  Bursty bursty_;
  Conflicts conflicts_;
};

}  // namespace slotcheck
