#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Stalls a thread in the middle of an operation while another completes whole ones.
class Bursty final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    const Slice slice = next_burst(turn);
    if (shape_.marks_operations) [[likely]]
      return slice;
    return {slice.thread, slice.steps + slice.operations * shape_.steps_per_operation};
  }

 private:
  static constexpr ThreadId no_thread{0xffff};

  Slice next_burst(const Turn& turn) {
    if (turn.runnable.size() == 1) return {turn.runnable.front(), unlimited_steps};
    if (turn.is_spinning && spins_left_ != 0 && turn.can_run(turn.previous)) [[unlikely]] {
      --spins_left_;
      return {turn.previous, 0, 1, patience_};
    }
    const ThreadId thread = turn.now == 0 ? any_thread(turn) : another_thread(turn);
    if (thread == runner_ && !random_.one_in(4)) [[unlikely]]
      return long_slice();
    const std::uint64_t bits = random_.next();
    const std::uint32_t operations = short_burst(bits);
    const auto steps = static_cast<StepCount>((bits >> 32U) * shape_.steps_per_operation >> 32U);
    return {thread, steps + static_cast<StepCount>(operations == 0), operations, patience_};
  }

  void plan() override {
    const std::uint64_t bits = random_.next();
    spins_left_ = static_cast<std::uint32_t>(bits % 16 == 0) << (1 + bits / 16 % 8);
    runner_ = no_thread;
    if (shape_.is_long()) [[unlikely]]
      runner_ = random_.one_in(4) ? static_cast<ThreadId>(random_.below(shape_.threads)) : shape_.busiest;
  }

  static std::uint32_t short_burst(std::uint64_t bits) {
    constexpr std::array<std::uint8_t, 16> lengths{0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6};
    return lengths[bits % lengths.size()];
  }

  /// Long bursts favour powers of two, because that is when counters and rings come round.
  Slice long_slice() {
    const std::uint32_t operations = random_.one_in(4) ? random_.below(shape_.most_operations)
                                                       : std::bit_floor(shape_.most_operations) >> random_.heads(5);
    const StepCount steps = random_.one_in(2) ? 0 : random_.below(shape_.steps_per_operation);
    return {runner_, steps, std::max(operations, 1U), patience_};
  }

  /// In a long program one thread runs far ahead, while the others stay slow enough to be caught in an operation.
  ThreadId runner_ = no_thread;
  /// Now and then a thread stays stalled while another waits for it, to reach the code that gives up waiting.
  std::uint32_t spins_left_ = 0;
};

}  // namespace slotcheck
