#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/registers/value.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/scheduler/runtime/mode.hpp>

namespace slotcheck {

/// A subset of each thread's operations. It repeats after 64.
struct Rounds {
  std::uint64_t bits = 0;

  static constexpr Rounds all() { return {~std::uint64_t{0}}; }
  static constexpr Rounds only(std::uint32_t operation) { return {std::uint64_t{1} << operation % 64}; }
  [[nodiscard]] constexpr bool has(std::uint32_t operation) const { return (bits >> operation % 64 & 1U) != 0; }
  friend bool operator==(Rounds, Rounds) = default;
};

/// What the threads do to a register. The writers come first.
struct RegisterWorkload {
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
  /// The steps of a built-in register have never changed, so it stays with the first edition.
  RuntimeMode mode{.is_first_edition = true};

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
  /// A sentence's name for an operation of a run of this workload.
  [[nodiscard]] std::string refer_to(const Operation& operation) const;
  [[nodiscard]] std::vector<std::string> thread_names() const;

  /// This one, but with the sizes that are given.
  [[nodiscard]] RegisterWorkload resized(const Sizes& fixed) const {
    RegisterWorkload changed = *this;
    changed.writers = fixed.writers.value_or(writers);
    changed.readers = fixed.readers.value_or(readers);
    changed.writes = fixed.writes.value_or(writes);
    changed.reads = fixed.reads.value_or(reads);
    changed.words = fixed.words.value_or(words);
    return changed;
  }
  [[nodiscard]] Sizes sizes() const { return {writers, readers, writes, reads, words}; }

  [[nodiscard]] Workload packed() const;
  /// Nothing if the numbers are not those of a register's workload.
  static std::optional<RegisterWorkload> unpack(const Workload& workload);

  friend bool operator==(const RegisterWorkload&, const RegisterWorkload&) = default;
};

}  // namespace slotcheck
