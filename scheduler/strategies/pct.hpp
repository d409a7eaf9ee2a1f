#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte): the thread of highest priority
/// runs, and at a few random steps it drops to the lowest. A thread that spins drops too.
class Pct final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    bool drops = turn.is_spinning;
    for (; !change_points_.empty() && change_points_.back() <= turn.now; change_points_.pop_back()) drops = true;
    if (drops) priorities_[index(turn.previous)] = --lowest_;
    if (turn.runnable.size() == 1) return {turn.runnable.front(), unlimited_steps};
    const ThreadId first = *std::max_element(
        turn.runnable.begin(), turn.runnable.end(),
        [&](ThreadId left, ThreadId right) { return priorities_[index(left)] < priorities_[index(right)]; });
    return {first, change_points_.empty() ? unlimited_steps : change_points_.back() - turn.now, 0, patience_};
  }

 private:
  void plan() override {
    constexpr std::uint32_t most_change_points = 6;
    priorities_.resize(shape_.threads);
    for (std::int32_t& priority : priorities_) priority = static_cast<std::int32_t>(random_.below(1U << 30U));
    lowest_ = 0;
    change_points_.resize(random_.between(1, most_change_points));
    for (StepCount& point : change_points_) point = 1 + random_.below(shape_.operations * shape_.steps_per_operation);
    std::sort(change_points_.rbegin(), change_points_.rend());
  }

  std::vector<std::int32_t> priorities_;
  std::int32_t lowest_ = 0;
  /// The next one is last.
  std::vector<StepCount> change_points_;
};

}  // namespace slotcheck
