// Condition variables, futexes and barriers, which keep a queue of waiting threads.
//
// A queue changes only straight after a read-modify-write of its location, so the order of those steps decides its
// state, and a search that tries every such order has tried everything. A notification does not pick its waiter. It
// leaves a signal for all who wait at that moment, and the first of them to be scheduled takes it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/runtime/locks.hpp>

namespace slotcheck {

class Waiting {
 public:
  static constexpr std::uint32_t everybody = ~std::uint32_t{0};

  explicit Waiting(Runtime& runtime) : runtime_(runtime) {}
  void begin_execution() {
    waiters_.clear();
    signals_.clear();
    woken_spuriously_.clear();
    failed_try_lock_.clear();
    next_ticket_ = 0;
  }

  /// For failures without a reason, by the running thread.
  [[nodiscard]] bool may_fail_try_lock() const {
    return std::count(failed_try_lock_.begin(), failed_try_lock_.end(), runtime_.engine().current_thread()) == 0;
  }
  void note_failed_try_lock() { failed_try_lock_.push_back(runtime_.engine().current_thread()); }

  // Those that return an `int` return 0 or an error number.

  int wait_on_condition(const void* condition, const void* mutex, MutexKind kind, Patience patience, const void* code);
  void notify_condition(const void* condition, std::uint32_t count, const void* code);

  int wait_on_futex(const void* word, std::uint32_t expected, Patience patience, const void* code);
  /// Returns how many it woke.
  std::uint32_t wake_futex(const void* word, std::uint32_t count, const void* code);

  /// The barrier's word must start as the number of threads. Returns true for the last to arrive.
  bool arrive_at_barrier(const void* barrier, const void* code);

 private:
  using Ticket = std::uint64_t;
  struct Waiter {
    LocationId queue;
    Ticket ticket;
  };
  /// Any waiter of the queue with a lower ticket may take it.
  struct Signal {
    LocationId queue;
    Ticket before;
  };

  Update entry_update(Word value);
  bool enters(UpdateResult entry);
  Waiter enqueue(LocationId queue);
  std::uint32_t signal(LocationId queue, std::uint32_t count);
  [[nodiscard]] std::vector<Signal>::const_iterator signal_for(const Waiter& waiter) const;
  template <class IsFree>
  int await_signal(const Waiter& waiter, Patience patience, Order order, IsFree is_free, const void* code);

  Runtime& runtime_;
  std::vector<Waiter> waiters_;
  /// The oldest is first.
  std::vector<Signal> signals_;
  /// The threads whose last wait ended for no reason. Their next does not, or a search would never end.
  std::vector<ThreadId> woken_spuriously_;
  std::vector<ThreadId> failed_try_lock_;
  Ticket next_ticket_ = 0;
};

}  // namespace slotcheck
