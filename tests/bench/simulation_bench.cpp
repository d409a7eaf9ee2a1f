// The speed of simulation, on one core and with every check on unless a name says otherwise.
#include <fmt/format.h>

#include <filesystem>
#include <stdexcept>
#include <unordered_set>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/fuzz.hpp>
#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/campaign/run.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/json_reader.hpp>

#include "ratio.hpp"
#include "relacy_peer.hpp"

namespace slotcheck::bench {
namespace {

std::uint64_t fuzz_four_slot(Model model, std::uint32_t operations, std::uint64_t runs) {
  static std::uint64_t seed = 0;
  const FuzzOutcome outcome =
      fuzz(find_scenario("fourslot"),
           {{model, {}}, {1, 1, operations, operations, 2}, StrategyKind::portfolio, seed += runs, {runs, {}}, 1});
  if (outcome.failure) throw std::logic_error("fourslot failed");
  return outcome.executions;
}

/// The time includes starting the program, which only understates its rate.
std::uint64_t fuzz_instrumented(Model model) {
  Child program({SLOTCHECK_USERS_PROGRAM, "fuzz", "plain-fourslot", "--model", std::string(name_of(model)), "--writes",
                 "4", "--reads", "4", "--words", "2", "--runs", "500000", "--jobs", "1", "--json"});
  program.wait();
  if (program.status() != 0) throw std::logic_error("the instrumented four-slot failed");
  return JsonFields(program.output()).count("executions");
}

/// Both counts are exact.
void measure_coverage(benchmark::State& state, StrategyKind strategy) {
  const Scenario& four_slot = find_scenario("fourslot");
  const Sizes sizes{1, 1, 6, 6, 2};
  std::unordered_set<std::uint64_t> seen;
  const auto all =
      static_cast<double>(explore(four_slot, {{Model::sc, {}}, four_slot.workload_of(sizes, 6), {}, {}, 1}).executions);
  for ([[maybe_unused]] const auto iteration : state) {
    Fuzzer fuzzer(four_slot, {Model::sc, {}}, sizes, strategy);
    for (std::uint64_t seed = 0; seed < 300'000; ++seed) {
      fuzzer.run(seed);
      seen.insert(fuzzer.simulation().engine().behaviour());
    }
  }
  state.counters["all"] = all;
  state.counters["share_seen"] = static_cast<double>(seen.size()) / all;
}

std::uint64_t fuzz_ring(const std::string& properties) {
  Child program({SLOTCHECK_PROGRAM, "fuzz", "ring", "--property", properties, "--runs", "100000", "--seed", "1",
                 "--jobs", "1", "--json"});
  program.wait();
  if (program.status() != 0) throw std::logic_error("the ring failed");
  return JsonFields(program.output()).count("executions");
}

std::uint64_t run_campaign(unsigned jobs) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / fmt::format("slotcheck-bench-{}", getpid());
  campaign::Plan plan{folder, {}, 1, 0, {std::nullopt, Seconds(10)}, {}, {}, jobs};
  plan.config.complete();
  const std::uint64_t executions = campaign::run(plan).record.samples.back().executions;
  std::filesystem::remove_all(folder);
  return executions;
}

}  // namespace

void add_simulation_benchmarks() {
  const auto relacy = [] { return relacy_passes(50'000); };
  for (const Model model : all_models) {
    add(fmt::format("fuzz/{}", name_of(model)), 10, [=](benchmark::State& state) {
      compare_rates(
          state, [=] { return fuzz_four_slot(model, 4, 100'000); }, "relacy", relacy);
    });
  }
  for (const Model model : all_models) {
    // The ratio of the rates is how many times longer an execution of 40 x 40 takes.
    add(fmt::format("scaling/{}", name_of(model)), 5, [=](benchmark::State& state) {
      compare_rates(
          state, [=] { return fuzz_four_slot(model, 4, 100'000); }, "tenfold",
          [=] { return fuzz_four_slot(model, 40, 10'000); });
    });
  }
  for (const Model model : all_models) {
    add(fmt::format("explore/{}", name_of(model)), 5, [=](benchmark::State& state) {
      const auto search = [=] {
        return explore(find_scenario("fourslot"),
                       {{model, {}}, RegisterWorkload{1, 1, 5, 5, 2, {}, {}}.packed(), {}, {}, 1})
            .executions;
      };
      compare_rates(state, search, "fuzz", [=] { return fuzz_four_slot(model, 5, 100'000); });
    });
  }
  for (const Model model : all_models) {
    add(fmt::format("instrumented/{}", name_of(model)), 10, [=](benchmark::State& state) {
      compare_rates(
          state, [=] { return fuzz_instrumented(model); }, "relacy", [] { return relacy_passes(200'000); });
    });
  }
  for (const StrategyKind strategy : all_strategies)
    add(fmt::format("behaviours/{}", name_of(strategy)), 1,
        [=](benchmark::State& state) { measure_coverage(state, strategy); });
  add("object/ring", 5, [](benchmark::State& state) {
    compare_rates(
        state, [] { return fuzz_ring("race,memory,linearisability"); }, "unjudged",
        [] { return fuzz_ring("race,memory"); });
    state.counters["share_of_judging"] = 1 - state.counters["times_unjudged"];
  });
  add("campaign/two_cores", 1, [](benchmark::State& state) {
    compare_rates(
        state, [] { return run_campaign(2); }, "one_core", [] { return run_campaign(1); });
  });
}

}  // namespace slotcheck::bench
