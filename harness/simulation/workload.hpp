#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include <slotcheck/harness/subjects/value.hpp>

namespace slotcheck {

inline constexpr std::uint32_t most_threads_per_role = 1000;
inline constexpr std::uint32_t most_operations_per_thread = 100'000;

/// A subset of each thread's operations. It repeats after 64.
struct Rounds {
  std::uint64_t bits = 0;

  static constexpr Rounds all() { return {~std::uint64_t{0}}; }
  static constexpr Rounds only(std::uint32_t operation) { return {std::uint64_t{1} << operation % 64}; }
  [[nodiscard]] constexpr bool has(std::uint32_t operation) const { return (bits >> operation % 64 & 1U) != 0; }
  friend bool operator==(Rounds, Rounds) = default;
};

/// What the threads do to a register. The writers come first.
struct Workload {
  std::uint32_t writers = 1;
  std::uint32_t readers = 1;
  /// Operations per thread.
  std::uint32_t writes = 0;
  std::uint32_t reads = 0;
  std::uint32_t words = 2;
  /// Hand-offs, which define "before" where no clock does: a thread announces some finished operations through a
  /// release, and acquires the announcements before some others.
  Rounds releasing;
  Rounds acquiring;

  [[nodiscard]] std::uint32_t threads() const { return writers + readers; }
  [[nodiscard]] bool is_writer(std::size_t thread) const { return thread < writers; }
  [[nodiscard]] std::uint32_t operations_of(std::size_t thread) const { return is_writer(thread) ? writes : reads; }
  [[nodiscard]] std::uint32_t operations() const { return writers * writes + readers * reads; }
  /// With one of each, only the writer's announcements and the reader's acquires can show anything.
  [[nodiscard]] bool is_one_to_one() const { return threads() == 2; }
  [[nodiscard]] Rounds releasing_in(std::size_t thread) const {
    return is_one_to_one() && !is_writer(thread) ? Rounds{} : releasing;
  }
  [[nodiscard]] Rounds acquiring_in(std::size_t thread) const {
    return is_one_to_one() && is_writer(thread) ? Rounds{} : acquiring;
  }
  /// Counts from the register's initial value.
  [[nodiscard]] ValueId value_written(std::size_t thread, std::uint32_t operation) const {
    return static_cast<ValueId>(1 + operation * writers + static_cast<std::uint32_t>(thread));
  }

  /// As in "writer" or "reader 2".
  [[nodiscard]] std::string name_of(std::size_t thread) const {
    if (is_writer(thread)) return writers == 1 ? "writer" : "writer " + std::to_string(thread + 1);
    return readers == 1 ? "reader" : "reader " + std::to_string(thread - writers + 1);
  }
  /// As in "2 writes x 1 read x 2 words".
  [[nodiscard]] std::string describe() const;

  friend bool operator==(const Workload&, const Workload&) = default;
};

/// The parts of a workload that the user has fixed.
struct Sizes {
  std::optional<std::uint32_t> writers;
  std::optional<std::uint32_t> readers;
  std::optional<std::uint32_t> writes;
  std::optional<std::uint32_t> reads;
  std::optional<std::uint32_t> words;

  [[nodiscard]] Workload or_else(Workload usual) const {
    usual.writers = writers.value_or(usual.writers);
    usual.readers = readers.value_or(usual.readers);
    usual.writes = writes.value_or(usual.writes);
    usual.reads = reads.value_or(usual.reads);
    usual.words = words.value_or(usual.words);
    return usual;
  }
  /// The options that fix the same, each after a space.
  [[nodiscard]] std::string as_options() const;
};

/// A size that can be fixed, by its name in options and configuration files.
struct SizeField {
  const char* name;
  const char* meaning;
  std::optional<std::uint32_t> Sizes::*member;
  std::uint32_t most;
};

inline constexpr std::array size_fields{
    SizeField{"writes", "Operations per writer", &Sizes::writes, most_operations_per_thread},
    SizeField{"reads", "Operations per reader", &Sizes::reads, most_operations_per_thread},
    SizeField{"words", "64-bit words per value, 1 to 64", &Sizes::words, most_words},
    SizeField{"writers", "Writing threads, if the register allows several", &Sizes::writers, most_threads_per_role},
    SizeField{"readers", "Reading threads, if the register allows several", &Sizes::readers, most_threads_per_role}};

}  // namespace slotcheck
