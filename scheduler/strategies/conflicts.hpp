#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Spreads its executions over as many behaviours as it can, by switching only where that changes what a load reads.
///
/// - A thread is held up mostly before an atomic access, and then another runs until it has made an access that
///   conflicts with that one. Any sooner, the switch would have made no difference.
/// - The more work the others have left, the likelier the switch, as in a selectively uniform random walk (SURW).
///   Otherwise one thread often ends early, and the rest of the execution has no choice in it.
class Conflicts final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override;

 private:
  struct Progress {
    /// An estimate, which is never less than 1.
    StepCount steps_left;
    /// The access before which it was last held up.
    Access next{};
  };

  static std::uint8_t bit_of(ThreadId thread) { return static_cast<std::uint8_t>(1U << index(thread) % 8); }
  std::uint8_t& storers_of(const Access& access) { return storers_[index(access.location) % storers_.size()]; }

  void plan() override;
  [[nodiscard]] StepCount expected_steps_of(ThreadId thread) const;
  [[nodiscard]] StepCount left_to_others(const Turn& turn, ThreadId thread) const;
  ThreadId other_by_work(const Turn& turn);
  Slice run(const Turn& turn, ThreadId thread, const Access& next);

  std::vector<Progress> threads_;
  /// Roughly, by location, the threads that were seen to store. A load of what only its own thread stores has no rival.
  std::array<std::uint8_t, 64> storers_{};
  ThreadId runner_{};
  StepCount slice_start_ = 0;
  /// The access that is held up, and for how many more steps a conflict with it is awaited.
  Access held_;
  StepCount wait_left_ = 0;
  /// Tearing needs a thread that is held up in the middle of a copy, for whole operations of another.
  bool holds_up_plain_ = false;
};

}  // namespace slotcheck
