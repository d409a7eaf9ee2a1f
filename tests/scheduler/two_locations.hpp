#pragma once

#include <array>
#include <functional>
#include <utility>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/lock.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck::tests {

/// Threads over two locations that start at 0.
class TwoLocations final : public Program {
 public:
  using Body = std::function<void(TwoLocations&, std::size_t thread)>;
  TwoLocations(std::size_t threads, Body body) : threads_(threads), body_(std::move(body)) {}

  Word load(std::size_t at, Order order) { return engine.load({{}, locations_.at(at), AccessKind::load, order}); }
  void store(std::size_t at, Word value, Order order) {
    engine.store({{}, locations_.at(at), AccessKind::store, order}, value);
  }
  UpdateResult update(std::size_t at, const Update& change, Order order) {
    return engine.update({{}, locations_.at(at), AccessKind::update, order}, change);
  }
  /// Waits until the location holds an even number, and adds one.
  Word make_odd(std::size_t at) {
    const Access access{{}, locations_.at(at), AccessKind::update, Order::acquire};
    const GuardOf is_even([&] { return final_value(at) % 2 == 0; });
    const Word old = engine.update_when(is_even, access, {Update::Function::add, 1}).old;
    engine.reconsider(access.location);
    return old;
  }
  void make_even(std::size_t at) {
    store(at, final_value(at) + 1, Order::release);
    engine.reconsider(locations_.at(at));
  }
  /// Any kind of access, with any order that suits it. Returns what it read.
  Word access_at_random(Random& random) {
    using enum Order;
    const auto one_of = [&](std::initializer_list<Order> orders) {
      return std::data(orders)[random.below(static_cast<std::uint32_t>(orders.size()))];
    };
    Access access{{}, locations_.at(random.below(2)), static_cast<AccessKind>(random.below(4))};
    const Word value = random.below(3);
    if (access.kind <= AccessKind::store) {
      const bool is_load = access.kind == AccessKind::load;
      access.order = one_of({plain, relaxed, is_load ? acquire : release, seq_cst, seq_cst});
      access.bytes = random.one_in(8) ? 1 : all_bytes;
      if (is_load) return engine.load(access);
      engine.store(access, value);
      return 0;
    }
    access.order = one_of({relaxed, acquire, release, acq_rel, seq_cst});
    if (access.kind == AccessKind::fence) {
      engine.fence({}, access.order);
      return 0;
    }
    const auto function = random.one_in(3) ? Update::Function::exchange : Update::Function::compare_weak;
    const UpdateResult result = engine.update(access, {function, value, random.below(3)});
    return 2 * result.old + (result.wrote ? 1 : 0);
  }
  Lock lock(std::size_t at) { return {engine, locations_.at(at), {}}; }
  [[nodiscard]] Word final_value(std::size_t at) const { return engine.graph().cell(locations_.at(at)).value; }

  const Outcome& run(Chooser& chooser, Model model, Timing timing = Timing::real_time) {
    return engine.run(*this, chooser, {model, timing, keeps_trace, 2 * least_step_limit});
  }
  const Outcome& run(std::uint64_t seed, Model model, StrategyKind kind = StrategyKind::portfolio) {
    const auto threads = static_cast<std::uint32_t>(threads_);
    return run(portfolio_.begin(kind, Random(seed), {threads, 4, threads, 1}), model);
  }

  Engine engine;
  bool keeps_trace = true;

 private:
  [[nodiscard]] std::size_t threads() const override { return threads_; }
  void set_up(Engine& /*engine*/) override { locations_ = {engine.add_location(0), engine.add_location(0)}; }
  void run_thread(Engine& /*engine*/, ThreadId thread) override {
    engine.begin_operation();
    body_(*this, index(thread));
    engine.end_operation();
  }

  std::size_t threads_;
  Body body_;
  std::array<LocationId, 2> locations_{};
  Portfolio portfolio_;
};

}  // namespace slotcheck::tests
