// Checks a history against the specification of an atomic register.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/checker/limits.hpp>
#include <slotcheck/checker/property.hpp>

namespace slotcheck {

/// Lamport's hierarchy for a register with one writer.
enum class Level : std::uint8_t { none, safe, regular, atomic };

constexpr std::string_view name_of(Level level) {
  constexpr std::array<std::string_view, 4> names{"none", "safe", "regular", "atomic"};
  return names[static_cast<std::size_t>(level)];
}

/// From the most special to the most general. Each handles the histories of those before it.
enum class Algorithm : std::uint8_t { single_writer, zones, search };

constexpr std::string_view name_of(Algorithm algorithm) {
  constexpr std::array<std::string_view, 3> names{"single-writer", "zones", "search"};
  return names[static_cast<std::size_t>(algorithm)];
}

struct CheckOptions {
  Limits limits;
  /// Rules out the more special algorithms, so that tests can hold them against each other.
  Algorithm simplest_algorithm = Algorithm::single_writer;
  /// How a sentence refers to an operation. By default: "the read of 3 on line 7".
  std::function<std::string(const Operation&)> refer_to;
};

struct CheckResult {
  Verdict verdict = Verdict::pass;
  PropertySet violations;
  /// A few operations that cannot be ordered, as ascending indices into `History::operations`.
  std::vector<std::size_t> witness;
  /// One sentence: why the history fails, or which limit ended the check.
  std::string explanation;
  /// The strongest level met, for a history with one writer and no CAS.
  std::optional<Level> level;
  /// The most general algorithm that was needed.
  Algorithm algorithm = Algorithm::single_writer;
};

/// Throws `HistoryError` if the `seq` numbers of a process repeat or contradict its timestamps.
CheckResult check(const History& history, const CheckOptions& options = {});

/// The ascending line numbers of the witness.
std::vector<LineNumber> witness_lines(const History& history, const CheckResult& result);

}  // namespace slotcheck
