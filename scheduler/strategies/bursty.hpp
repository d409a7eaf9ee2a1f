#pragma once

#include <bit>
#include <cstdint>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Stalls a thread in the middle of an operation while another completes whole ones.
class Bursty final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    if (turn.runnable.size() == 1) return {turn.runnable.front(), unlimited_steps};
    const ThreadId thread = turn.now == 0 ? any_thread(turn) : another_thread(turn);
    const std::uint32_t operations = burst_length();
    return {thread, random_.below(shape_.steps_per_operation) + (operations == 0 ? 1 : 0), operations, patience_};
  }

 private:
  void plan() override {}

  /// Long bursts favour powers of two, because that is when counters and rings come round.
  std::uint32_t burst_length() {
    constexpr std::uint32_t short_program = 8;
    if (shape_.most_operations <= short_program || random_.one_in(2)) return random_.heads(short_program);
    if (random_.one_in(4)) return random_.below(shape_.most_operations);
    return std::bit_floor(shape_.most_operations) >> random_.heads(5);
  }
};

}  // namespace slotcheck
