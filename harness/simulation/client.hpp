#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include <slotcheck/harness/simulation/run_log.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

inline constexpr std::array<char, 9> hand_off_name{"hand-off"};
inline bool is_hand_off(Site site) { return site.code == hand_off_name.data(); }

/// One simulated thread of a workload: it calls the register, makes the hand-offs and keeps its log.
class Client {
 public:
  Client(Engine& engine, const Workload& workload, ThreadId thread, ThreadLog& log, LocationId hand_offs,
         StepCount& longest_operation)
      : engine_(engine),
        workload_(workload),
        thread_(index(thread)),
        log_(log),
        hand_offs_(hand_offs),
        longest_operation_(longest_operation) {}

  template <class Write, class Read>
  [[noreturn]] void run(Write write, Read read) {
    if (workload_.is_writer(thread_)) {
      repeat(workload_.writes, [&](LoggedOperation& logged, std::uint32_t operation) {
        write(logged.value = workload_.value_written(thread_, operation));
      });
    } else {
      repeat(workload_.reads, [&](LoggedOperation& logged, std::uint32_t /*operation*/) { logged.value = read(); });
    }
    engine_.finish_thread();
  }

  /// Time runs at twice the rate of steps, so that an operation which ends precedes one which begins with the next
  /// step.
  static Time call_time(StepCount step) { return 2 * Time{step} + 1; }
  static Time return_time(StepCount end) { return 2 * Time{end}; }

 private:
  template <class Operate>
  void repeat(std::uint32_t count, Operate operate) {
    const Rounds acquiring = workload_.acquiring_in(thread_);
    const Rounds releasing = workload_.releasing_in(thread_);
    std::uint32_t acquired = 0;
    for (std::uint32_t operation = 0; operation < count; ++operation) {
      if (acquiring.has(operation)) acquired = acquire();
      LoggedOperation& logged = log_.operations[log_.count++];
      logged = {call_time(engine_.now()), never_returned, 0, acquired, 0};
      engine_.begin_operation();
      operate(logged, operation);
      const Engine::Interval interval = engine_.end_operation();
      logged.call = call_time(interval.begin);
      logged.ret = std::max(logged.call, return_time(interval.end));
      longest_operation_ = std::max(longest_operation_, interval.steps);
      if (releasing.has(operation)) logged.released = release();
    }
  }

  [[nodiscard]] Access hand_off(AccessKind kind, Order order) const {
    return {{hand_off_name.data(), 0, OrderChoice::fixed}, hand_offs_, kind, order};
  }

  [[gnu::noinline]] std::uint32_t acquire() {
    return static_cast<std::uint32_t>(engine_.load(hand_off(AccessKind::load, Order::acquire)));
  }

  /// Several announcers count up with a read-modify-write, so that an acquire learns of all earlier announcements.
  [[gnu::noinline]] std::uint32_t release() {
    if (!workload_.is_one_to_one()) {
      return static_cast<std::uint32_t>(
          1 + engine_.update(hand_off(AccessKind::update, Order::release), {Update::Function::add, 1}).old);
    }
    engine_.store(hand_off(AccessKind::store, Order::release), log_.count);
    return log_.count;
  }

  Engine& engine_;
  const Workload& workload_;
  std::size_t thread_;
  ThreadLog& log_;
  LocationId hand_offs_;
  /// In steps, over all clients.
  StepCount& longest_operation_;
};

}  // namespace slotcheck
