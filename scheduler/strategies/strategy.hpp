#pragma once

#include <cstdint>
#include <span>

#include <slotcheck/scheduler/chooser.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// What a strategy may assume about the program. These are estimates, and only tune the odds.
struct ProgramShape {
  std::uint32_t threads = 2;
  StepCount steps_per_operation = 8;
  /// In all threads together, and in the thread that has most.
  std::uint32_t operations = 8;
  std::uint32_t most_operations = 4;
  ThreadId busiest{};
  /// False if the program never says that an operation has ended. Each then stands for `steps_per_operation` steps.
  bool marks_operations = true;
  /// By thread. Those that it lacks are taken to be of average length.
  std::span<const StepCount> thread_steps{};
  bool is_object = false;

  [[nodiscard]] bool is_long() const { return most_operations > 8; }
};

/// A random chooser. Subclasses choose threads; memory's answers are drawn here, in the same way for all.
class Strategy : public Chooser {
 public:
  /// Everything in the next execution follows from `random` and `shape`.
  void begin(Random random, const ProgramShape& shape);

  Pick pick(const Alternatives& alternatives, StepCount now) final;

 protected:
  virtual void plan() = 0;

  /// A runnable thread other than the previous one, if there is any, unless that one was only interrupted.
  ThreadId another_thread(const Turn& turn) {
    if (turn.has_newcomer) [[unlikely]]
      return any_thread(turn);
    const auto count = static_cast<std::uint32_t>(turn.runnable.size());
    const bool was_first = turn.runnable.front() == turn.previous;
    // The previous thread may have finished or parked, and then any of those that are left will do.
    if (count <= 2 && (was_first | (turn.runnable.back() == turn.previous))) [[likely]]
      return turn.runnable[(count - 1) & (was_first ? 1U : 0U)];
    const std::uint32_t chosen = random_.below(count);
    return turn
        .runnable[turn.runnable[chosen] == turn.previous ? (chosen + 1 + random_.below(count - 1)) % count : chosen];
  }
  ThreadId any_thread(const Turn& turn) {
    return turn.runnable[random_.below(static_cast<std::uint32_t>(turn.runnable.size()))];
  }

  Random random_;
  ProgramShape shape_;
  StepCount patience_ = 0;

 private:
  std::uint64_t pick_seed_ = 0;
  /// Out of 256: how often an access that ignores newer stores ignores all that it can.
  std::uint32_t oldest_odds_ = 0;
};

}  // namespace slotcheck
