#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/strategies/strategy.hpp>

namespace slotcheck {

/// Partial-order sampling (Yuan, Yang and Gu). The next access of each thread has a random priority, and the highest is
/// made. An access keeps its priority until one that conflicts with it has been made, so a thread stays stalled through
/// work that does not concern it, and gets a new chance just when its place in the order matters.
///
/// Two biases, set by the `bugs` benchmark, leave every order possible: a store tends to wait, and an access tends to
/// follow closely on one that conflicts with it.
class Pos final : public Strategy {
 public:
  Slice next_slice(const Turn& turn) override {
    while (pending_.size() <= std::max(index(turn.runnable.back()), index(turn.previous)))
      [[unlikely]] pending_.push_back({random_.next()});
    const Access made = std::exchange(pending_[index(turn.previous)], with_priority(*turn.next_access)).access;
    if (turn.runnable.size() == 1) return {turn.runnable.front(), unlimited_steps};
    ThreadId first = turn.runnable.front();
    for (const ThreadId thread : turn.runnable) {
      Pending& pending = pending_[index(thread)];
      if (thread != turn.previous && pending.access.competes_with(made)) pending.priority = random_.next() | upper_half;
      first = pending.priority > pending_[index(first)].priority ? thread : first;
    }
    return {turn.is_spinning ? another_thread(turn) : first, 1};
  }

 private:
  static constexpr std::uint64_t upper_half = std::uint64_t{1} << 63U;

  struct Pending {
    std::uint64_t priority = 0;
    Access access{};
  };

  /// It always draws twice. The access of a thread that has finished may be left over from an earlier execution, and
  /// must not decide how many numbers are used.
  Pending with_priority(const Access& access) {
    const std::uint64_t priority = random_.next();
    const std::uint64_t lower = std::min(priority, random_.next());
    return {access.kind == AccessKind::load ? priority : lower, access};
  }

  void plan() override { pending_.clear(); }

  /// By thread.
  std::vector<Pending> pending_;
};

}  // namespace slotcheck
