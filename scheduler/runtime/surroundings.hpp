#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// The time and the random numbers that the code under test sees. They follow from the execution, so that a failure
/// replays.
class Surroundings {
 public:
  /// Later deadlines count as this one, so that nothing overflows.
  static constexpr std::chrono::nanoseconds last_time = std::chrono::seconds{4'000'000'000};

  void begin_execution() {
    elapsed_ = {};
    readings_ = 0;
    draws_.clear();
  }
  void end_operation() { readings_ = 0; }

  /// Time passes only when it is read, and ever faster while no operation ends, so that any deadline comes.
  std::chrono::nanoseconds read_clock() {
    constexpr std::uint32_t readings_per_doubling = 4;
    constexpr std::uint32_t most_doublings = 20;
    elapsed_ += std::chrono::microseconds(1U << std::min(readings_++ / readings_per_doubling, most_doublings));
    return start + elapsed_;
  }

  [[nodiscard]] std::chrono::nanoseconds now() const { return start + elapsed_; }
  /// For a sleep, or a wait that has timed out.
  void advance_to(std::chrono::nanoseconds time) { elapsed_ = std::max(elapsed_, std::min(time, last_time) - start); }

  /// Each thread has its own series, which therefore does not depend on the interleaving.
  std::uint64_t draw(ThreadId thread) {
    while (draws_.size() <= index(thread)) draws_.emplace_back(draws_.size() + 1);
    return draws_[index(thread)].next();
  }

 private:
  static constexpr std::chrono::seconds start{1'000'000'000};

  std::chrono::nanoseconds elapsed_{};
  std::uint32_t readings_ = 0;
  std::vector<Random> draws_;
};

}  // namespace slotcheck
