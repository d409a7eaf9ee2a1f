// How soon each strategy finds each bug: the median over many first seeds, in executions and in microseconds.
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <vector>

#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/analysis/weaken.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

#include "ratio.hpp"
#include "relacy_peer.hpp"

namespace slotcheck::bench {
namespace {

struct Medians {
  double executions;
  double microseconds;
  double worst_microseconds;
};

/// `hunt` takes a first seed and returns how many executions it ran. A hunt that mostly runs all `most` of
/// them gets fewer seeds.
template <class Hunt>
Medians medians_of(std::uint64_t most, Hunt hunt) {
  constexpr std::uint64_t most_seeds = 301;
  constexpr std::uint64_t least_seeds = 11;
  // Relacy's generator gets worse from seed 2^32 on, where its users never go.
  constexpr std::uint64_t seed_spacing = 10'000'019;
  std::vector<double> executions;
  std::vector<double> times;
  std::uint64_t misses = 0;
  for (std::uint64_t seed = 0; seed < most_seeds && (seed < least_seeds || 2 * misses <= seed); ++seed) {
    const Stopwatch stopwatch;
    const std::uint64_t runs = hunt(seed * seed_spacing);
    misses += runs >= most ? 1 : 0;
    executions.push_back(static_cast<double>(runs));
    times.push_back(1e6 * stopwatch.elapsed().count());
  }
  std::sort(executions.begin(), executions.end());
  std::sort(times.begin(), times.end());
  return {executions[executions.size() / 2], times[times.size() / 2], times.back()};
}

void hunt_with_each_strategy(benchmark::State& state, const std::string& name, Model model) {
  // A median of this many means that the bug was not found.
  const std::uint64_t most = name.starts_with("deep-") ? 1'000'000 : 100'000;
  std::map<StrategyKind, Medians> medians;
  for ([[maybe_unused]] const auto iteration : state) {
    for (const StrategyKind strategy : all_strategies) {
      Fuzzer fuzzer(find_scenario(name), {model, {}}, {}, strategy);
      medians[strategy] = medians_of(most, [&](std::uint64_t first_seed) {
        std::uint64_t runs = 1;
        while (runs < most && fuzzer.run(first_seed + runs).without(Property::realtime).empty()) ++runs;
        return runs;
      });
    }
  }
  Medians best = medians[StrategyKind::random];
  for (const auto& [strategy, median] : medians) {
    state.counters[std::string(name_of(strategy))] = median.executions;
    state.counters[fmt::format("{}_us", name_of(strategy))] = median.microseconds;
    if (strategy != StrategyKind::portfolio)
      best = {std::min(best.executions, median.executions), std::min(best.microseconds, median.microseconds), 0};
  }
  const Medians& portfolio = medians[StrategyKind::portfolio];
  state.counters["behind_best"] = portfolio.executions / best.executions;
  state.counters["behind_best_in_time"] = portfolio.microseconds / best.microseconds;
  state.counters["portfolio_worst_us"] = portfolio.worst_microseconds;
  if (model != Model::cpp || name.starts_with("deep-")) return;
  const Medians relacy =
      medians_of(most, [&](std::uint64_t first_seed) { return relacy_executions_to_failure(name, first_seed, most); });
  state.counters["relacy"] = relacy.executions;
  state.counters["relacy_us"] = relacy.microseconds;
}

/// The deliberate bugs, and each variant that is one step weaker than a minimal correct one.
std::set<std::string> bugs_under(Model model) {
  std::set<std::string> names;
  for (const ScenarioPtr& listed : all_scenarios()) {
    const Scenario& subject = *listed;
    const bool is_deliberate = subject.info.name.starts_with("bug-") || subject.info.name.starts_with("deep-");
    if (is_deliberate && (model == Model::sc || model == Model::cpp)) names.insert(subject.info.name);
  }
  for (const MinimalAssignment& assignment : weaken(find_scenario("fourslot"), {model}, {}).minimal) {
    for (const MinimalAssignment::Obstacle& obstacle : assignment.obstacles) {
      names.insert("fourslot:" + std::string(assignment.letters).replace(obstacle.site, 1, 1, obstacle.weaker_letter));
    }
  }
  return names;
}

}  // namespace

void add_bug_benchmarks() {
  for (const Model model : all_models) {
    for (const std::string& name : bugs_under(model)) {
      add(fmt::format("bugs/{}/{}", name_of(model), name), 1,
          [=](benchmark::State& state) { hunt_with_each_strategy(state, name, model); });
    }
  }
}

}  // namespace slotcheck::bench
