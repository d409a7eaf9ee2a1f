// Speeds are compared as ratios within one run, with the two sides taking turns so that they share any disturbance.
#pragma once

#include <benchmark/benchmark.h>

#include <cstdint>
#include <string>

#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck::bench {

/// Each side does a batch of work and returns how many items that was. Reports both rates and `own / peer`.
template <class Own, class Peer>
void compare_rates(benchmark::State& state, Own own, const std::string& peer_name, Peer peer) {
  struct Side {
    double items = 0;
    Seconds time{};
    [[nodiscard]] double rate() const { return items / time.count(); }
  };
  const auto measure = [](Side& side, auto& work) {
    const Stopwatch stopwatch;
    side.items += static_cast<double>(work());
    side.time += stopwatch.elapsed();
  };
  Side own_side;
  Side peer_side;
  for ([[maybe_unused]] const auto iteration : state) {
    measure(own_side, own);
    measure(peer_side, peer);
  }
  state.counters["per_second"] = own_side.rate();
  state.counters[peer_name + "_per_second"] = peer_side.rate();
  state.counters["times_" + peer_name] = own_side.rate() / peer_side.rate();
}

/// Registers `body` under that name, to be run a fixed number of times.
template <class Body>
void add(const std::string& name, int iterations, Body body) {
  benchmark::RegisterBenchmark(name.c_str(), body)
      ->Iterations(iterations)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

void add_simulation_benchmarks();
void add_program_benchmarks();
void add_reference_benchmarks();
void add_bug_benchmarks();
void add_check_benchmarks();
void add_native_benchmarks();

}  // namespace slotcheck::bench
