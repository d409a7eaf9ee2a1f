#pragma once

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// At every step each runnable thread is equally likely.
class Uniform final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    const auto count = static_cast<std::uint32_t>(turn.runnable.size());
    if (count == 1) return {turn.runnable.front(), unlimited_steps};
    if (count > 2) return {any_thread(turn), 1};
    // With two threads, the length of a run is one draw instead of one per step.
    return {turn.now == 0 ? any_thread(turn) : another_thread(turn), 1 + random_.heads(62)};
  }

 private:
  void plan() override {}
};

}  // namespace slotcheck
