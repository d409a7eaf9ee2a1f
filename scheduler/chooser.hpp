#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/memory/alternatives.hpp>

namespace slotcheck {

inline constexpr StepCount unlimited_steps = std::numeric_limits<StepCount>::max() / 4;

/// Who runs next and for how long. It stands for a choice at each of those accesses, without a call for each.
struct Slice {
  ThreadId thread{};
  /// The thread first completes `operations` operations, then takes `steps` more steps.
  StepCount steps = 0;
  std::uint32_t operations = 0;
  /// The slice ends early, with `Turn::is_spinning` set, if it spends this many steps on one operation.
  StepCount patience = unlimited_steps;

  /// The empty slice abandons the execution.
  [[nodiscard]] bool is_empty() const { return steps == 0 && operations == 0; }
};

struct Turn {
  /// In ascending order, and never empty.
  std::span<const ThreadId> runnable;
  ThreadId previous{};
  /// The previous thread yielded or outlasted its slice's patience, so it probably waits for another.
  bool is_spinning = false;
  /// The previous slice was cut short, because a thread has started or can go on again.
  bool has_newcomer = false;
  StepCount now = 0;
  /// What the previous thread is about to do, if it can run.
  const Access* next_access = nullptr;

  [[nodiscard]] bool can_run(ThreadId thread) const {
    return std::binary_search(runnable.begin(), runnable.end(), thread);
  }
};

/// A set of steps that repeats after 64.
struct StepPattern {
  std::uint64_t bits = ~std::uint64_t{0};

  [[nodiscard]] bool has(StepCount step) const { return has_if(true, step); }
  [[nodiscard]] bool has_if(bool condition, StepCount step) const {
    return (bits >> step % 64 & static_cast<std::uint64_t>(condition)) != 0;
  }
};

/// A source of choices. An execution is determined by its program and by the answers given here.
class Chooser {
 public:
  virtual ~Chooser() = default;

  virtual Slice next_slice(const Turn& turn) = 0;
  /// Asked only when there may be more than one answer, which must be one that `alternatives` allows.
  virtual Pick pick(const Alternatives& alternatives, StepCount now) = 0;
  /// False for a search, which reaches the retry of a parked thread through another execution.
  [[nodiscard]] virtual bool wakes_parked_threads() const { return true; }
  /// At all other steps of the next execution `pick` would give age 0, so the engine need not ask.
  [[nodiscard]] StepPattern stale_steps() const { return stale_steps_; }
  /// Whether a pick of the next execution may be out of order. The engine then asks at every access, and keeps a trace.
  [[nodiscard]] bool picks_out_of_order() const { return picks_out_of_order_; }

 protected:
  StepPattern stale_steps_;
  bool picks_out_of_order_ = false;
};

}  // namespace slotcheck
