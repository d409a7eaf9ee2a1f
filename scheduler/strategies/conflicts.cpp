#include <slotcheck/scheduler/strategies/conflicts.hpp>

#include <algorithm>
#include <utility>

namespace slotcheck {

void Conflicts::plan() {
  threads_.clear();
  storers_ = {};
  runner_ = {};
  slice_start_ = wait_left_ = 0;
  holds_up_plain_ = random_.one_in(16);
}

StepCount Conflicts::expected_steps_of(ThreadId thread) const {
  const StepCount average = shape_.operations * shape_.steps_per_operation / shape_.threads;
  return std::max(index(thread) < shape_.thread_steps.size() ? shape_.thread_steps[index(thread)] : average, 1U);
}

StepCount Conflicts::left_to_others(const Turn& turn, ThreadId thread) const {
  StepCount steps = 0;
  for (const ThreadId other : turn.runnable) steps += other == thread ? 0 : threads_[index(other)].steps_left;
  return steps;
}

ThreadId Conflicts::other_by_work(const Turn& turn) {
  StepCount draw = random_.below(left_to_others(turn, turn.previous));
  for (const ThreadId thread : turn.runnable) {
    const StepCount share = thread == turn.previous ? 0 : threads_[index(thread)].steps_left;
    if (draw < share) return thread;
    draw -= share;
  }
  return turn.runnable.front();
}

/// While a conflict is awaited, each access is looked at. After that the thread runs on to a random step.
Slice Conflicts::run(const Turn& turn, ThreadId thread, const Access& next) {
  runner_ = thread;
  if (next.kind != AccessKind::load) storers_of(next) |= bit_of(thread);
  wait_left_ = next.competes_with(held_) ? 0 : wait_left_ - std::min<StepCount>(wait_left_, 1);
  if (wait_left_ != 0) return {thread, 1};
  // Out of 256, when all the work is the others'. The `behaviours` benchmark sets it.
  constexpr std::uint64_t greatest_odds = 154;
  const std::uint64_t others = left_to_others(turn, thread);
  const std::uint64_t odds = greatest_odds * others / (others + threads_[index(thread)].steps_left) + 1;
  StepCount steps = 1;
  while (random_.next() >> 56U >= odds) ++steps;
  return {thread, steps};
}

Slice Conflicts::next_slice(const Turn& turn) {
  while (threads_.size() <= std::max(index(turn.runnable.back()), index(turn.previous)))
    threads_.push_back({expected_steps_of(static_cast<ThreadId>(threads_.size()))});
  StepCount& left = threads_[index(runner_)].steps_left;
  left -= std::min(left - 1, turn.now - std::exchange(slice_start_, turn.now));
  const Access& next = threads_[index(turn.previous)].next = *turn.next_access;
  if (turn.runnable.size() == 1) return {runner_ = turn.runnable.front(), unlimited_steps};

  if (turn.now == 0 || turn.has_newcomer || turn.is_spinning || !turn.can_run(turn.previous)) {
    wait_left_ = 0;
    const ThreadId thread = turn.now == 0 ? any_thread(turn) : another_thread(turn);
    return run(turn, thread, threads_[index(thread)].next);
  }
  const bool is_plain = next.order == Order::plain;
  const bool is_own = next.kind == AccessKind::load && storers_of(next) == bit_of(turn.previous);
  if (wait_left_ != 0 || is_own || (is_plain && !holds_up_plain_)) return run(turn, turn.previous, next);
  if (next.kind != AccessKind::load) storers_of(next) |= bit_of(turn.previous);
  held_ = next;
  // The conflict may never come, so the wait is for less than an operation.
  wait_left_ = is_plain ? random_.between(1, 3 * shape_.steps_per_operation)
                        : shape_.steps_per_operation * (next.kind == AccessKind::load ? 5 : 4) / 6;
  const ThreadId thread = other_by_work(turn);
  return run(turn, thread, threads_[index(thread)].next);
}

}  // namespace slotcheck
