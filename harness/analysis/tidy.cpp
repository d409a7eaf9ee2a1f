// Shrinks a failure by small edits: fewer operations, fewer context switches, fewer stale loads. Each edit is replayed,
// and kept if the execution is simpler and still breaks the same property. It ends when no edit helps.
#include <slotcheck/harness/analysis/tidy.hpp>

#include <algorithm>
#include <tuple>

#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {
namespace {

class Editor final : public Draft {
 public:
  Editor(const Scenario& scenario, const Reproducer& failure)
      : scenario_(scenario), simulation_(simulation_of(scenario, failure.rules)), best_(failure) {}

  Reproducer run() {
    if (!fails(best_.workload, best_.schedule)) return best_;
    adopt();
    for (bool has_improved = true; has_improved;) {
      const auto before = complexity(best_);
      scenario_.lighten(*this);
      merge_runs();
      freshen_picks();
      has_improved = complexity(best_) < before;
    }
    return best_;
  }

  [[nodiscard]] const Reproducer& best() const override { return best_; }
  [[nodiscard]] const Trace& steps() const override { return trace_; }
  [[nodiscard]] bool has_effort_left() const override { return steps_left_ > 0; }

  bool attempt(const Workload& workload, const Schedule& schedule) override {
    if (steps_left_ <= 0 || !fails(workload, schedule)) return false;
    if (complexity(simulation_->reproducer(best_.property)) >= complexity(best_)) return false;
    adopt();
    return true;
  }

  bool attempt_at_random(const Workload& workload) override {
    constexpr std::uint64_t tries = 150;
    constexpr StepCount steps_per_operation = 6;
    const auto threads = static_cast<std::uint32_t>(simulation_->engine().graph().threads());
    const auto operations = static_cast<std::uint32_t>(best_.schedule.size() / steps_per_operation + 1);
    const ProgramShape shape{threads, steps_per_operation, operations, operations / threads + 1, {}, false};
    if (scenario_.weight_of(workload) >= scenario_.weight_of(best_.workload)) return false;
    for (std::uint64_t seed = 0; seed < tries && steps_left_ > 0; ++seed) {
      const bool has_failed =
          simulation_->run(workload, portfolio_.begin(StrategyKind::portfolio, Random(seed), shape), Tracing::on)
              .has(best_.property);
      steps_left_ -= 1 + static_cast<std::int64_t>(simulation_->outcome().effort());
      if (has_failed) return adopt(), true;
    }
    return false;
  }

 private:
  using Complexity = std::tuple<Scenario::Weight, std::size_t, std::ptrdiff_t, std::size_t>;

  /// In order of importance: the workload, context switches, accesses that do not take the newest store, and steps.
  [[nodiscard]] Complexity complexity(const Reproducer& failure) const {
    const Schedule& schedule = failure.schedule;
    const auto odd_picks =
        std::count_if(schedule.begin(), schedule.end(), [](const Choice& choice) { return choice.pick != Pick{}; });
    return {scenario_.weight_of(failure.workload), context_switches(schedule), odd_picks, schedule.size()};
  }

  bool fails(const Workload& workload, const Schedule& schedule) {
    Replay replay(schedule);
    const bool has_failed = simulation_->run(workload, replay, Tracing::on).has(best_.property);
    steps_left_ -= 100 + static_cast<std::int64_t>(simulation_->outcome().effort());
    return has_failed;
  }

  /// Takes the last execution as the best. Its real choices are kept, which may differ from the edited schedule.
  void adopt() {
    best_ = simulation_->reproducer(best_.property);
    trace_ = simulation_->engine().trace();
    trace_.resize(best_.schedule.size());
  }

  /// A run is a stretch of steps by one thread. Swapping the middle two of A B A B gives A A B B, with two switches
  /// fewer. Before that, it tries whether the rest of the schedule is needed at all.
  void merge_runs() {
    for (std::size_t run = 0; steps_left_ > 0;) {
      const std::vector<std::size_t> bounds = run_bounds(best_.schedule);
      if (run + 2 >= bounds.size()) return;
      Schedule edited = best_.schedule;
      const auto at = [&](std::size_t bound) { return edited.begin() + static_cast<std::ptrdiff_t>(bounds[bound]); };
      if (attempt(best_.workload, Schedule(edited.begin(), at(run + 1)))) continue;
      std::rotate(at(run), at(run + 1), at(run + 2));
      if (!attempt(best_.workload, edited)) ++run;
    }
  }

  /// Lets each stale load, in turn, read the newest store instead.
  void freshen_picks() {
    for (std::size_t step = 0; step < best_.schedule.size() && steps_left_ > 0; ++step) {
      if (best_.schedule[step].pick == Pick{}) continue;
      Schedule edited = best_.schedule;
      edited[step].pick = {};
      attempt(best_.workload, edited);
    }
  }

  const Scenario& scenario_;
  std::unique_ptr<Simulation> simulation_;
  Reproducer best_;
  Trace trace_;
  Portfolio portfolio_;
  std::int64_t steps_left_ = 2'000'000;
};

}  // namespace

Reproducer tidy(const Scenario& scenario, const Reproducer& failure) { return Editor(scenario, failure).run(); }

}  // namespace slotcheck
