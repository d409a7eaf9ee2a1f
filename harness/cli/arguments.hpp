// The command line as it was typed, and what it means.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/sources.hpp>
#include <slotcheck/harness/support/budget.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck::cli {

enum class ExitStatus : std::uint8_t { no_violation = 0, violation = 1, bad_input = 2, undecided = 3 };

constexpr ExitStatus exit_status_of(Verdict verdict) {
  if (verdict == Verdict::unknown) return ExitStatus::undecided;
  return verdict == Verdict::pass ? ExitStatus::no_violation : ExitStatus::violation;
}

/// Options are named without their dashes. Whatever interprets one throws `Error` if it is wrong.
struct Arguments {
  /// How to run this program again, quoted for a shell.
  std::string program;
  /// All that followed the program's name.
  std::vector<std::string> words;
  std::vector<std::string> operands;
  /// Operands that are files to compile are moved here, and the names of what they declare take their place.
  Sources sources{};
  /// A flag that was given has no values.
  std::map<std::string, std::vector<std::string>> options{};
  mutable std::optional<std::string> read_config{};

  [[nodiscard]] bool has(const std::string& option) const { return options.contains(option); }
  [[nodiscard]] std::vector<std::string> all(const std::string& option) const {
    return has(option) ? options.at(option) : std::vector<std::string>();
  }
  [[nodiscard]] std::optional<std::string> text(const std::string& option) const;
  [[nodiscard]] std::optional<std::uint64_t> number(const std::string& option, std::uint64_t least,
                                                    std::uint64_t most) const;

  /// The contents of `--config`, which is read only once, since it may be a pipe.
  [[nodiscard]] const std::string& config_text() const;
  [[nodiscard]] Rules rules() const;
  /// From `--models` or `--model`, without repeats.
  [[nodiscard]] std::vector<Model> models_or(const std::vector<Model>& usual) const;
  [[nodiscard]] Sizes sizes() const;
  [[nodiscard]] StrategyKind strategy() const;
  [[nodiscard]] Budget budget() const;
  [[nodiscard]] unsigned jobs() const;
  [[nodiscard]] std::optional<std::uint64_t> seed() const { return number("seed", 0, ~std::uint64_t{0}); }
};

std::uint64_t random_seed();

}  // namespace slotcheck::cli
