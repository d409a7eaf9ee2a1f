#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include <slotcheck/harness/registers/operation_loop.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

inline constexpr std::array<char, 9> hand_off_name{"hand-off"};
inline bool is_hand_off(Site site) { return site.code == hand_off_name.data(); }

/// One simulated thread of a workload: it calls the register, makes the hand-offs and keeps its log.
class Client {
 public:
  Client(Engine& engine, const RegisterWorkload& workload, ThreadId thread, ThreadLog& log, LocationId hand_offs,
         StepCount& longest_operation)
      : engine_(engine),
        workload_(workload),
        thread_(index(thread)),
        log_(log),
        announcements_{engine, hand_offs},
        longest_operation_(longest_operation) {}

  template <class Write, class Read>
  [[noreturn]] void run(Write write, Read read) {
    perform(write, read);
    engine_.finish_thread();
  }

  template <class Write, class Read>
  [[gnu::always_inline]] void perform(Write write, Read read) {
    if (workload_.is_writer(thread_)) {
      repeat([&](LoggedOperation& logged, std::uint32_t operation) {
        write(logged.value = workload_.value_written(thread_, operation));
      });
    } else {
      repeat([&](LoggedOperation& logged, std::uint32_t /*operation*/) { logged.value = read(); });
    }
  }

 private:
  struct Announcements {
    [[nodiscard, gnu::noinline]] std::uint32_t load() const {
      return static_cast<std::uint32_t>(engine.load(access(AccessKind::load, Order::acquire)));
    }
    [[gnu::noinline]] void store(std::uint32_t number) const {
      engine.store(access(AccessKind::store, Order::release), number);
    }
    [[nodiscard, gnu::noinline]] std::uint32_t increment() const {
      return static_cast<std::uint32_t>(
          1 + engine.update(access(AccessKind::update, Order::release), {Update::Function::add, 1}).old);
    }
    [[nodiscard]] Access access(AccessKind kind, Order order) const {
      return {{hand_off_name.data(), 0, OrderChoice::fixed}, location, kind, order};
    }

    Engine& engine;
    LocationId location;
  };

  template <class Operate>
  void repeat(Operate operate) {
    perform_operations(workload_, thread_, log_, announcements_, [&](LoggedOperation& logged, std::uint32_t operation) {
      logged.call = call_time(engine_.now());
      engine_.begin_operation();
      operate(logged, operation);
      const Engine::Interval interval = engine_.end_operation();
      logged.call = call_time(interval.begin);
      logged.ret = std::max(logged.call, return_time(interval.end));
      longest_operation_ = std::max(longest_operation_, interval.steps);
    });
  }

  Engine& engine_;
  const RegisterWorkload& workload_;
  std::size_t thread_;
  ThreadLog& log_;
  Announcements announcements_;
  /// In steps, over all clients.
  StepCount& longest_operation_;
};

}  // namespace slotcheck
