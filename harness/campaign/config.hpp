// What a campaign runs and what it expects.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/sources.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck::campaign {

/// One combination of the matrix.
struct Cell {
  std::string scenario;
  Rules rules;
  StrategyKind strategy;
  Sizes sizes;
  /// See `FuzzSettings`.
  std::uint32_t beyond = 0;

  /// The options with which `fuzz` makes the same executions, each after a space.
  [[nodiscard]] std::string fuzz_options() const;
};

struct Config {
  Sources sources;
  std::vector<std::string> scenarios;
  /// None were named. A campaign that is resumed then keeps its own, since a later release may have more.
  bool has_default_scenarios = false;
  std::vector<Model> models{usual_models.begin(), usual_models.end()};
  std::vector<StrategyKind> strategies{StrategyKind::portfolio};
  std::vector<Sizes> sizes{Sizes{}};
  bool realtime = false;
  StepCount step_limit = default_step_limit;
  /// Real threads, for each of these registers in turn.
  std::optional<Seconds> stress_time;
  std::vector<std::string> stress_scenarios;
  /// `unknown` accepts either verdict.
  std::map<std::string, std::map<Model, Verdict>> expected;

  /// Reads TOML, and throws an `Error` with the file, the line and the cause. With `checks_registers`, it knows only
  /// the registers of this program.
  static Config parse(const std::string& text, const std::string& file, bool checks_registers);
  /// Its sources alone, which must be loaded before the rest can be checked.
  static Sources sources_in(const std::string& text, const std::string& file) {
    return parse(text, file, false).sources;
  }
  /// Fills in the default registers and their own expected verdicts. Throws `Error` if the matrix cannot be run.
  void complete();
  /// The same for configurations that mean the same. A campaign stores it.
  [[nodiscard]] std::string as_toml() const;
  /// Expected verdicts do not count: they change no execution, and a release may correct those that it fills in.
  [[nodiscard]] bool runs_the_same_as(Config other) const;

  [[nodiscard]] std::vector<Cell> cells() const;
  [[nodiscard]] Verdict expected_of(const std::string& scenario, Model model) const;
};

}  // namespace slotcheck::campaign
