#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte): the thread of highest priority
/// runs, and at a few random steps it drops to the lowest. A thread that spins drops too.
class Pct final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    if (turn.runnable.size() == 1) return {turn.runnable.front(), unlimited_steps};
    while (ranked_ <= std::max(index(turn.runnable.back()), index(turn.previous))) [[unlikely]] rank_next_thread();
    std::int32_t& priority = priorities_[index(turn.previous)];
    priority = (turn.is_spinning | (turn.now == next_change_)) ? --lowest_ : priority;
    ThreadId first = turn.runnable.front();
    for (const ThreadId thread : turn.runnable.subspan(1))
      first = priorities_[index(thread)] > priorities_[index(first)] ? thread : first;
    // A point that has passed wraps round to a huge distance.
    StepCount distance = unlimited_steps;
    for (const StepCount point : change_points_) distance = std::min(distance, point - turn.now - 1);
    next_change_ = turn.now + distance + 1;
    return {first, distance + 1, 0, patience_};
  }

 private:
  static constexpr std::uint32_t most_change_points = 4;

  void rank_next_thread() {
    if (priorities_.size() == ranked_) priorities_.emplace_back();
    priorities_[ranked_++] = static_cast<std::int32_t>(random_.next() >> 34U);
  }

  void plan() override {
    for (ranked_ = 0; ranked_ < shape_.threads;) rank_next_thread();
    lowest_ = 0;
    next_change_ = unlimited_steps;
    const std::uint32_t used = random_.between(1, most_change_points);
    const std::uint32_t steps = shape_.operations * shape_.steps_per_operation;
    for (std::uint32_t at = 0; at < change_points_.size(); ++at)
      change_points_[at] = (1 + random_.below(steps)) * static_cast<StepCount>(at < used);
  }

  std::vector<std::int32_t> priorities_;
  std::size_t ranked_ = 0;
  std::int32_t lowest_ = 0;
  /// Those that are 0 are not in use.
  std::array<StepCount, most_change_points> change_points_{};
  StepCount next_change_ = 0;
};

}  // namespace slotcheck
