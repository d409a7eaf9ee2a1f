#include <slotcheck/harness/analysis/shrink.hpp>

#include <algorithm>
#include <tuple>
#include <vector>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/tidy.hpp>
#include <slotcheck/scheduler/search/bounded_search.hpp>

namespace slotcheck {
namespace {

/// The smallest workloads that are smaller than this one, in ascending order.
std::vector<Workload> smaller_workloads(const Subject& subject, const Workload& workload) {
  constexpr std::uint32_t most_operations = 5;
  std::vector<Workload> smaller;
  for (std::uint32_t writers = 1; writers <= std::min(workload.writers, 2U); ++writers) {
    for (std::uint32_t readers = 1; readers <= std::min(workload.readers, 2U); ++readers) {
      for (std::uint32_t writes = 0; writes <= std::min(workload.writes, most_operations); ++writes) {
        for (std::uint32_t reads = 0; reads <= std::min(workload.reads, most_operations); ++reads) {
          smaller.push_back({writers, readers, writes, reads, subject.fitting_size(1), {}, {}});
          if (workload.words > 1) smaller.push_back({writers, readers, writes, reads, subject.fitting_size(2), {}, {}});
        }
      }
    }
  }
  const auto size = [](const Workload& candidate) {
    return std::tuple(candidate.operations(), candidate.threads(), candidate.words);
  };
  std::erase_if(smaller, [&](const Workload& candidate) { return size(candidate) >= size(workload); });
  std::stable_sort(smaller.begin(), smaller.end(),
                   [&](const Workload& left, const Workload& right) { return size(left) < size(right); });
  return smaller;
}

Reproducer with_fewest_operations(const Subject& subject, const Reproducer& failure) {
  ExplorePlan plan{failure.rules, {}, {}, 1'000'000, 1};
  plan.rules.only = failure.property;
  for (const Workload& workload : smaller_workloads(subject, failure.workload)) {
    plan.workload = workload;
    ExploreOutcome outcome = explore(subject, plan);
    if (outcome.failure && outcome.failure->property == failure.property) {
      outcome.failure->rules = failure.rules;
      return tidy(subject, *outcome.failure);
    }
    if (outcome.steps >= *plan.most_steps) break;
    *plan.most_steps -= outcome.steps;
  }
  return failure;
}

Reproducer with_fewest_switches(const Subject& subject, const Reproducer& failure) {
  Simulator simulator(subject, failure.rules);
  std::int64_t steps_left = 300'000;
  for (std::size_t switches = 0; switches < context_switches(failure.schedule); ++switches) {
    BoundedSearch search({switches, static_cast<StepCount>(failure.schedule.size())});
    do {
      if (simulator.run(failure.workload, search, Tracing::on).has(failure.property))
        return tidy(subject, reproducer_of(simulator, failure.property));
      steps_left -= 1 + static_cast<std::int64_t>(simulator.outcome().effort());
      if (steps_left <= 0) return failure;
    } while (search.advance());
  }
  return failure;
}

}  // namespace

// Edits alone can get stuck, since a smaller failure may need quite different choices.
Reproducer shrink(const Subject& subject, const Reproducer& failure) {
  return with_fewest_switches(subject, with_fewest_operations(subject, tidy(subject, failure)));
}

}  // namespace slotcheck
