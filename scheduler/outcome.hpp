// What the engine reports about one execution.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

enum class Ending : std::uint8_t {
  finished,
  /// It says nothing about the program: the chooser gave it up or, if there is a `cause`, it cannot be simulated.
  abandoned,
  deadlock,
  step_limit,
  /// A thread ran on without making any shared access.
  hang,
  assertion,
  crash,
  /// See `Outcome::memory_fault`.
  memory
};

struct Race {
  struct Party {
    ThreadId thread{};
    const void* code = nullptr;
    bool writes = false;
    /// Absent if the thread was only about to make the access.
    std::optional<StepCount> step;
  };
  LocationId location{};
  Party first;
  Party second;
};

/// A use of memory that is freed, out of scope, out of bounds or never written.
struct MemoryFault {
  ThreadId thread{};
  Site site;
  /// It follows the thread's name in a sentence.
  std::string cause;
  /// As in "it was freed", which is followed by the place of `related`.
  std::string relation;
  Site related;
};

struct Outcome {
  Ending ending = Ending::finished;
  /// For an ending other than `finished`: the thread concerned and, where known, its site and the cause.
  ThreadId thread{};
  Site site;
  std::string cause;
  /// The first race. The execution carries on past it.
  std::optional<Race> race;
  /// The first one.
  std::optional<MemoryFault> memory_fault;
  StepCount steps = 0;
  /// The step from which the engine chose for itself, because the program made no progress.
  std::optional<StepCount> fair_from;

  /// For budgets in steps. A hang has few of them, but takes long to be sure of.
  [[nodiscard]] std::uint64_t effort() const { return ending == Ending::hang ? 1'000'000 : std::uint64_t{steps} + 1; }
};

/// One shared access of a traced execution. Its index in the trace is its time.
struct Step {
  ThreadId thread{};
  Access access;
  Pick pick;
  /// How many operations the thread had completed.
  std::uint32_t operation = 0;
  std::optional<Word> read;
  std::optional<Word> written;
  /// The step whose store was read, or that a store directly follows; absent for the initial value.
  std::optional<StepCount> source;
  /// The steps whose stores are later than that in modification order, newest first.
  std::vector<StepCount> ignored;
};

using Trace = std::vector<Step>;

}  // namespace slotcheck
