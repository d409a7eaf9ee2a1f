// Whole programs: from source to verdict, and how the cost of an execution grows.
#include <fmt/format.h>

#include <slotcheck/harness/support/json_reader.hpp>
#include <slotcheck/scheduler/model.hpp>

#include "commands.hpp"
#include "ratio.hpp"

namespace slotcheck::bench {
namespace {

void measure_build(benchmark::State& state, const std::string& file) {
  const std::string path = SLOTCHECK_SOURCE_DIR "/tests/data/programs/" + file;
  const bool is_c = file.ends_with(".c");
  const std::vector<std::string> fuzz{SLOTCHECK_PROGRAM, "fuzz", path, "--runs", "1000", "--jobs", "1", "--json"};
  const auto seconds_for = [](const std::vector<std::string>& command) {
    const Stopwatch stopwatch;
    output_of(command);
    return stopwatch.elapsed().count();
  };
  double compiling = 0;
  double first = 0;
  double beyond_search = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    const FreshCache cache;
    compiling += seconds_for(
        {is_c ? "cc" : "c++", is_c ? "-std=gnu17" : "-std=gnu++20", "-O2", "-g", "-pthread", path, "-o", "/dev/null"});
    first += seconds_for(fuzz);
    const Stopwatch stopwatch;
    const double search = JsonFields(output_of(fuzz)).number("seconds");
    beyond_search += stopwatch.elapsed().count() - search;
  }
  state.counters["times_compiling"] = first / compiling;
  state.counters["cached_seconds_beyond_search"] = beyond_search / static_cast<double>(state.iterations());
}

void measure_growth(benchmark::State& state, Model model) {
  const FreshCache cache;
  const auto seconds_per_run = [&](int threads, int steps) {
    const int runs = 10'000'000 / steps;
    return JsonFields(
               output_of({SLOTCHECK_PROGRAM, "fuzz", std::string(SLOTCHECK_SOURCE_DIR) + "/tests/programs/long_run.c",
                          "--model", std::string(name_of(model)), "--seed", "1", "--runs", std::to_string(runs),
                          "--jobs", "1", "--json", "--", fmt::format("-DTHREADS={}", threads),
                          fmt::format("-DSTEPS={}", steps)}))
               .number("seconds") /
           runs;
  };
  for ([[maybe_unused]] const auto iteration : state) {
    const double usual = seconds_per_run(8, 100'000);
    state.counters["tenfold_steps"] = seconds_per_run(8, 1'000'000) / usual;
    state.counters["fourfold_threads"] = seconds_per_run(32, 100'000) / usual;
    state.counters["steps_per_second"] = 100'000 / usual;
  }
}

}  // namespace

void add_program_benchmarks() {
  for (const char* file : {"ms_queue.c", "futex_mutex.cpp"})
    add(fmt::format("build/{}", file), 5, [=](benchmark::State& state) { measure_build(state, file); });
  for (const Model model : all_models)
    add(fmt::format("growth/{}", name_of(model)), 1, [=](benchmark::State& state) { measure_growth(state, model); });
}

}  // namespace slotcheck::bench
