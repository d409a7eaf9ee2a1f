// What the registers cost on real threads, as they would be used in production, and what `stress` adds to that.
#include <fmt/format.h>

#include <atomic>
#include <memory>
#include <thread>

#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/stress/cycle_clock.hpp>
#include <slotcheck/harness/stress/stress.hpp>
#include <slotcheck/impls/four_slot.hpp>
#include <slotcheck/impls/locked.hpp>
#include <slotcheck/impls/naive_ring.hpp>
#include <slotcheck/impls/seqlock.hpp>
#include <slotcheck/impls/triple_buffer.hpp>

#include <slotcheck/harness/support/cores.hpp>
#include "ratio.hpp"

namespace slotcheck::bench {
namespace {

template <class T>
class StdAtomic {
 public:
  explicit StdAtomic(const T& initial) : value_(initial) {}
  void write(const T& value) { value_.store(value); }
  T read() { return value_.load(); }

 private:
  std::atomic<T> value_;
};

/// The time of an iteration is the mean latency, and `items_per_second` the throughput.
template <class Register, class T>
void measure_operation(benchmark::State& state, bool is_write, bool is_contended) {
  const auto target = std::make_unique<Register>(T{});
  const auto operate = [&](bool writes, T& value) {
    if (writes) {
      target->write(value);
    } else {
      value = target->read();
    }
    benchmark::DoNotOptimize(value);
  };
  const std::jthread rival([&](const std::stop_token& stop) {
    for (T value{}; is_contended && !stop.stop_requested();) operate(!is_write, value);
  });
  T value{};
  for ([[maybe_unused]] const auto iteration : state) operate(is_write, value);
  state.SetItemsProcessed(state.iterations());
}

template <class Register, class T>
void add_costs(const std::string& name) {
  for (const bool is_write : {true, false}) {
    for (const bool is_contended : {false, true}) {
      const std::string title = fmt::format("cost/{}/{}_words/{}/{}", name, std::tuple_size_v<T>,
                                            is_write ? "write" : "read", is_contended ? "contended" : "alone");
      benchmark::RegisterBenchmark(title.c_str(), measure_operation<Register, T>, is_write, is_contended)
          ->UseRealTime()
          ->MinTime(0.1);
    }
  }
}

template <std::size_t WordCount>
void add_costs_at() {
  using T = std::array<std::uint64_t, WordCount>;
  add_costs<FourSlot<T>, T>("fourslot");
  add_costs<FourSlot<T, AcqRelOrders>, T>("fourslot-acqrel");
  add_costs<FourSlot<T, RelaxedOrders>, T>("fourslot-relaxed");
  add_costs<FourSlot<T, MinimalOrders>, T>("fourslot-minimal");
  add_costs<FourSlot<T, FencedOrders>, T>("fourslot-fenced");
  add_costs<TripleBuffer<T>, T>("triple-buffer");
  add_costs<TripleBuffer<T, SwapOrder::one_way>, T>("triple-buffer-relacq");
  add_costs<Seqlock<T>, T>("seqlock");
  add_costs<Seqlock<T, SeqlockFlaw::unfenced>, T>("seqlock-unfenced");
  add_costs<NaiveRing<T, 2>, T>("double-buffer");
  add_costs<Locked<T>, T>("mutex");
  add_costs<StdAtomic<T>, T>("std-atomic");
}

/// The loop of `stress` with no log, jitter, rounds or checks, over the same spread of layouts.
std::uint64_t timestamps_alone(const RegisterScenario& subject) {
  constexpr std::uint64_t layouts = 24;
  constexpr ValueId operations = 200'000;
  const std::vector<unsigned> cores = usable_cores();
  for (std::uint64_t layout = 0; layout < layouts; ++layout) {
    const std::unique_ptr<NativeRegister> target = subject.run_natively({0, 2, layout});
    const auto loop = [&](bool writes) {
      pin_to_core(writes ? cores.front() : cores.back());
      for (ValueId value = 1; value <= operations; ++value) {
        writes ? target->write(value) : benchmark::DoNotOptimize(target->read());
        benchmark::DoNotOptimize(read_clock());
      }
    };
    const std::jthread writer(loop, true);
    const std::jthread reader(loop, false);
  }
  return 2 * layouts * operations;
}

}  // namespace

void add_native_benchmarks() {
  add("stress/fourslot", 5, [](benchmark::State& state) {
    const RegisterScenario& subject = as_register(find_scenario("fourslot"), "stress");
    StressPlan plan;
    plan.sizes.words = 2;
    plan.budget.time = Seconds(1);
    compare_rates(
        state, [&] { return stress(subject, plan).operations; }, "timestamps_alone",
        [&] { return timestamps_alone(subject); });
  });
  add_costs_at<1>();
  add_costs_at<8>();
  add_costs_at<64>();
}

}  // namespace slotcheck::bench
