// Checks a history against the specification of an atomic register, or of another common object.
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

/// For registers, from the most special to the most general: each handles the histories of those before it.
/// `unique_queue` is for a queue in which no value repeats.
enum class Algorithm : std::uint8_t { single_writer, zones, search, unique_queue };

constexpr std::string_view name_of(Algorithm algorithm) {
  constexpr std::array<std::string_view, 4> names{"single-writer", "zones", "search", "unique-queue"};
  return names[static_cast<std::size_t>(algorithm)];
}

/// docs/formats.md says what each means.
enum class Specification : std::uint8_t { atomic_register, queue, stack, set, counter, mutex, key_value };

inline constexpr std::array all_specifications{
    Specification::atomic_register, Specification::queue, Specification::stack,    Specification::set,
    Specification::counter,         Specification::mutex, Specification::key_value};

constexpr std::string_view name_of(Specification specification) {
  constexpr std::array<std::string_view, 7> names{"register", "queue", "stack", "set", "counter", "mutex", "kv"};
  return names[static_cast<std::size_t>(specification)];
}

struct CheckOptions {
  Limits limits;
  /// Rules out the more special algorithms, so that tests can hold them against each other.
  Algorithm simplest_algorithm = Algorithm::single_writer;
  /// How a sentence refers to an operation. By default: "the read of 3 on line 7".
  std::function<std::string(const Operation&)> refer_to;
  /// If it is absent, the names of the operations decide.
  std::optional<Specification> specification{};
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
  /// Absent for one of the user's own.
  std::optional<Specification> specification = Specification::atomic_register;
};

/// Throws `HistoryError` if the `seq` numbers of a process repeat or contradict its timestamps, or if the operations do
/// not fit the specification or could be those of several.
CheckResult check(const History& history, const CheckOptions& options = {});

/// The ascending line numbers of the witness.
std::vector<LineNumber> witness_lines(const History& history, const CheckResult& result);

}  // namespace slotcheck
