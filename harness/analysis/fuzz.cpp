#include <slotcheck/harness/analysis/fuzz.hpp>

#include <algorithm>
#include <atomic>

#include <slotcheck/harness/analysis/behaviours.hpp>
#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/analysis/shrink.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

constexpr std::uint64_t no_failure = ~std::uint64_t{0};

class FuzzRun {
 public:
  FuzzRun(const Scenario& scenario, const FuzzPlan& plan, const ProgressListener& on_progress)
      : scenario_(scenario),
        plan_(plan),
        on_progress_(on_progress),
        runs_(plan.budget.runs.value_or(plan.budget.time ? no_failure / 2 : default_fuzz_runs)),
        tallies_(plan.jobs) {}

  FuzzOutcome run() {
    // Most failures come before workers could have started.
    work(0, 1);
    if (has_more()) run_side_by_side(plan_.jobs, [&](unsigned job) { work(job, no_failure); });

    FuzzOutcome outcome;
    outcome.elapsed = stopwatch_.elapsed();
    const std::uint64_t failing = board_->first_failure;
    if (failing != no_failure) {
      outcome.executions = failing + 1;
      outcome.failing_seed = plan_.first_seed + failing;
      outcome.failure = shrink(scenario_, record(outcome.failing_seed));
      return outcome;
    }
    Behaviours behaviours;
    for (const Tally& tally : tallies_.all()) {
      behaviours.merge(tally.behaviours);
      outcome.largest.include(tally.largest);
      outcome.late_executions += tally.late_executions;
    }
    outcome.executions = board_->done;
    outcome.behaviours = std::min(behaviours.estimate(), outcome.executions);
    return outcome;
  }

 private:
  static constexpr std::uint64_t block_size = 1024;

  /// Executions are claimed in ascending blocks, and a failure stops only those after it, so the first is found.
  struct Board {
    alignas(128) std::atomic<std::uint64_t> next{0};
    std::atomic<std::uint64_t> done{0};
    alignas(128) std::atomic<std::uint64_t> first_failure{no_failure};
  };
  struct alignas(128) Tally {
    Behaviours behaviours;
    std::uint64_t late_executions = 0;
    Sizes largest;
  };

  [[nodiscard]] bool has_more() const {
    return board_->next < std::min(runs_, board_->first_failure.load()) && !plan_.budget.is_out_of_time(stopwatch_);
  }

  void work(unsigned job, std::uint64_t most_blocks) {
    Fuzzer fuzzer(scenario_, plan_.rules, plan_.sizes, plan_.strategy, plan_.beyond);
    for (std::uint64_t block = 0; block < most_blocks && (most_blocks == 1 || has_more()); ++block) {
      const std::uint64_t first = board_->next.fetch_add(block_size);
      board_->done += run_block(fuzzer, first, std::min(first + block_size, runs_), tallies_[job]);
      if (job == 0 && on_progress_) on_progress_(board_->done);
    }
    tallies_[job].largest.include(fuzzer.simulation().largest_sizes());
  }

  /// Returns how many executions passed.
  [[gnu::flatten]] std::uint64_t run_block(Fuzzer& fuzzer, std::uint64_t first, std::uint64_t end, Tally& tally) {
    constexpr std::uint64_t steps_between_clock_reads = 200'000;
    const PropertySet wanted = plan_.rules.wanted();
    std::uint64_t steps = 0;
    std::uint64_t number = first;
    while (number < end) {
      const PropertySet violations = fuzzer.run(plan_.first_seed + number);
      if (plan_.observe) [[unlikely]]
        plan_.observe(fuzzer.simulation());
      if (!(violations & wanted).empty()) {
        std::uint64_t known = board_->first_failure;
        while (number < known && !board_->first_failure.compare_exchange_weak(known, number)) {
        }
        break;
      }
      ++number;
      const Outcome& outcome = fuzzer.simulation().outcome();
      tally.behaviours.add(fuzzer.simulation().engine().behaviour());
      tally.late_executions += violations.has(Property::realtime) ? 1 : 0;
      steps += outcome.effort();
      if (steps < steps_between_clock_reads) continue;
      steps = 0;
      if (number > board_->first_failure || plan_.budget.is_out_of_time(stopwatch_)) break;
    }
    return number - first;
  }

  [[nodiscard]] Reproducer record(std::uint64_t seed) const {
    Fuzzer fuzzer(scenario_, plan_.rules, plan_.sizes, plan_.strategy, plan_.beyond);
    const PropertySet violations = fuzzer.run(seed) & plan_.rules.wanted();
    require_repeatable(!violations.empty());
    return fuzzer.record(seed, violations.first());
  }

  const Scenario& scenario_;
  const FuzzPlan& plan_;
  const ProgressListener& on_progress_;
  std::uint64_t runs_;
  Stopwatch stopwatch_;
  Shared<Board> board_;
  Shared<Tally> tallies_;
};

}  // namespace

FuzzOutcome fuzz(const Scenario& scenario, const FuzzPlan& plan, const ProgressListener& on_progress) {
  return FuzzRun(scenario, plan, on_progress).run();
}

}  // namespace slotcheck
