// What the engine is given to run.
#pragma once

#include <array>
#include <cstddef>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

class Engine;

/// A program must do the same again when it is given the same answers.
class Program {
 public:
  virtual ~Program() = default;
  /// Those that exist from the start. `Engine::spawn` adds others.
  [[nodiscard]] virtual std::size_t threads() const = 0;
  /// Creates the shared state, before any thread starts. It makes no shared access.
  virtual void set_up(Engine& engine) = 0;
  virtual void run_thread(Engine& engine, ThreadId thread) = 0;
};

/// What a thread waits for, such as a lock being free. It may depend only on the stores to one location.
class Guard {
 public:
  virtual ~Guard() = default;
  [[nodiscard]] virtual bool is_open() const = 0;
};

template <class Test>
class GuardOf final : public Guard {
 public:
  explicit GuardOf(Test test) : test_(test) {}
  [[nodiscard]] bool is_open() const override { return test_(); }

 private:
  Test test_;
};

/// For an access that never waits, but must take the newest store.
class AlwaysOpen final : public Guard {
 public:
  [[nodiscard]] bool is_open() const override { return true; }
};

/// Replaces the memory orders that a program was written with.
class OrderOverride {
 public:
  virtual ~OrderOverride() = default;
  virtual Order order_for(const Access& access) = 0;
  /// For a compare-exchange whose own order has become `order`.
  virtual Order failure_order_for(const Access& access, Order order, Order written_failure_order) {
    return order == access.order ? written_failure_order : failure_order_of(order);
  }

  /// A relaxed fence is no fence.
  struct Fences {
    Order before = Order::relaxed;
    Order after = Order::relaxed;
  };
  [[nodiscard]] virtual bool adds_fences() const { return false; }
  /// If it does, this is asked once for each atomic access.
  virtual Fences fences_around(ThreadId /*thread*/, const Access& /*access*/) { return {}; }
};

inline constexpr std::array<char, 12> added_fence_name{"added fence"};
inline bool is_added_fence(Site site) { return site.code == added_fence_name.data(); }

inline constexpr std::size_t most_spawned_threads = 1000;
inline constexpr StepCount default_step_limit = 50'000;
inline constexpr StepCount least_step_limit = 1000;
inline constexpr StepCount greatest_step_limit = 10'000'000;

struct EngineSettings {
  Model model = Model::cpp;
  Timing timing = Timing::real_time;
  bool keeps_trace = false;
  /// The most steps in which no operation completes. After a tenth of them the engine schedules fairly and gives
  /// every load the newest store, so that only a true livelock reaches the limit.
  StepCount step_limit = default_step_limit;
  OrderOverride* orders = nullptr;

  friend bool operator==(const EngineSettings&, const EngineSettings&) = default;
};

}  // namespace slotcheck
