#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include <slotcheck/scheduler/strategies/bursty.hpp>
#include <slotcheck/scheduler/strategies/conflicts.hpp>
#include <slotcheck/scheduler/strategies/pct.hpp>
#include <slotcheck/scheduler/strategies/pos.hpp>
#include <slotcheck/scheduler/strategies/uniform.hpp>

namespace slotcheck {

enum class StrategyKind : std::uint8_t { portfolio, random, pct, bursty, conflicts, pos };

inline constexpr std::array all_strategies{StrategyKind::portfolio, StrategyKind::random,    StrategyKind::pct,
                                           StrategyKind::bursty,    StrategyKind::conflicts, StrategyKind::pos};

constexpr std::string_view name_of(StrategyKind kind) {
  constexpr std::array<std::string_view, all_strategies.size()> names{"portfolio", "random",    "pct",
                                                                      "bursty",    "conflicts", "pos"};
  return names[static_cast<std::size_t>(kind)];
}

/// Holds every strategy. The kind `portfolio` draws one for each execution.
class Portfolio {
 public:
  Strategy& begin(StrategyKind kind, Random source, const ProgramShape& shape) {
    if (kind == portfolio) kind = mix_for(shape)[source.below(Mix().size())];
    Strategy& strategy = get(kind);
    strategy.begin(source, shape);
    return strategy;
  }

 private:
  using enum StrategyKind;
  using Mix = std::array<StrategyKind, 16>;

  // The `bugs` benchmark sets the shares in these mixes. Each keeps several strategies, since every one of them is
  // nearly blind to some bug.

  /// `pos` and `random` choose at every step, which halves the speed of a register.
  static constexpr Mix register_mix{bursty, bursty, bursty, bursty, bursty, bursty, bursty, bursty,
                                    bursty, pct,    pct,    pct,    pct,    pct,    random, random};

  /// With more behaviours than a run has executions, it matters most not to repeat them.
  static constexpr Mix wide_register_mix{bursty,    conflicts, conflicts, conflicts, conflicts, conflicts,
                                         conflicts, conflicts, conflicts, conflicts, conflicts, conflicts,
                                         conflicts, conflicts, conflicts, pct};

  /// With many operations, each of `bursty` and `random` finds bugs that the other almost never does.
  static constexpr Mix long_mix{bursty, bursty, bursty, bursty, bursty, bursty, bursty, bursty,
                                pct,    random, random, random, random, random, random, random};

  /// `conflicts` is much the best at ABA.
  static constexpr Mix object_mix{bursty,    bursty,    bursty,    bursty,    bursty, bursty, pct, conflicts,
                                  conflicts, conflicts, conflicts, conflicts, pos,    pos,    pos, pos};

  /// In a whole program the steps cost far more than the choices.
  static constexpr Mix program_mix{pos, pos,    pos,    pos,    pos,    pos,       pos,       pos,
                                   pos, bursty, bursty, bursty, bursty, conflicts, conflicts, pct};

  static const Mix& mix_for(const ProgramShape& shape) {
    // `pos` looks at every thread at every step, which is too slow for a very long execution.
    constexpr StepCount most_steps_for_pos = 10'000;
    if (!shape.marks_operations && shape.operations * shape.steps_per_operation <= most_steps_for_pos)
      return program_mix;
    if (shape.is_long()) return long_mix;
    if (shape.is_object) return object_mix;
    return shape.marks_operations && shape.operations > 10 ? wide_register_mix : register_mix;
  }

  Strategy& get(StrategyKind kind) {
    const std::array<Strategy*, all_strategies.size()> by_kind{nullptr, &uniform_, &pct_, &bursty_, &conflicts_, &pos_};
    return *by_kind[static_cast<std::size_t>(kind)];
  }

  Uniform uniform_;
  Pct pct_;
  Bursty bursty_;
  Conflicts conflicts_;
  Pos pos_;
};

}  // namespace slotcheck
