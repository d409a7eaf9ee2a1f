// Runs a scenario in the engine, one execution after another, and judges and describes each.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/runtime/crash_guard.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

namespace slotcheck {

enum class Tracing : bool { off, on };

/// What is fixed about random executions.
struct FuzzSettings {
  Sizes sizes;
  StrategyKind strategy = StrategyKind::portfolio;
  /// The steps are to be those that tokens of version 1 record.
  bool is_for_version_1 = false;
  /// A search has covered this many operations in each thread, so that drawn sizes are better spent elsewhere.
  std::uint32_t beyond = 0;
};

/// For the last execution, which must have been traced.
std::vector<StepCount> steps_by_thread(const Engine& engine);

/// One simulation at a time may run in a process, since it guards against crashes with process-wide handlers.
class Simulation : protected Program {
 public:
  Simulation(const Scenario& scenario, const Rules& rules) : scenario_(scenario), rules_(rules) {}

  // These return every property that the execution breaks, wanted or not. They throw `Error` if the code does
  // something that cannot be simulated.

  PropertySet run(const Workload& workload, Chooser& chooser, Tracing tracing = Tracing::off,
                  Timing timing = Timing::real_time) {
    const PropertySet violations = run_workload(workload, chooser, tracing, timing);
    return engine_.memory().late_loads().is_empty() ? violations : unless_circular(violations, timing);
  }
  /// Draws the workload and every choice from the seed. Nothing carries over, so any seed can be repeated alone.
  virtual PropertySet run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) = 0;

  /// Each of them, over all the seeds so far.
  [[nodiscard]] virtual Sizes largest_sizes() const { return {}; }

  /// Returns the override that it had before.
  std::unique_ptr<OrderOverride> override_orders(std::unique_ptr<OrderOverride> orders) {
    return std::exchange(orders_, std::move(orders));
  }

  [[nodiscard]] const Scenario& scenario() const { return scenario_; }
  [[nodiscard]] const Rules& rules() const { return rules_; }
  [[nodiscard]] Engine& engine() { return engine_; }

  // About the last execution.

  [[nodiscard]] const Outcome& outcome() const { return *outcome_; }
  [[nodiscard]] virtual Workload workload() const = 0;
  /// The execution must have been traced.
  [[nodiscard]] Reproducer reproducer(Property property) const;
  /// Identifies the state between two steps, if it can, by all that the verdict may yet depend on.
  [[nodiscard]] virtual std::optional<std::uint64_t> state_key() const { return std::nullopt; }

  [[nodiscard]] virtual std::string_view standard_output() const { return {}; }
  [[nodiscard]] virtual SiteInfo describe(Site site) = 0;
  /// By `LocationId`.
  [[nodiscard]] virtual std::vector<std::string> location_names() = 0;
  [[nodiscard]] virtual ThreadName name_of_thread(ThreadId thread) const = 0;
  [[nodiscard]] virtual std::string name_of_word(Word word) const;
  /// The same two for a reader. The execution must have been traced, and no other may begin while it is used.
  [[nodiscard]] virtual Naming naming() {
    return {location_names(), [this](LocationId /*location*/, Word word) { return name_of_word(word); }};
  }
  /// Threads that do the same job have the same role. `weaken` lists sites by it.
  [[nodiscard]] virtual unsigned role_of(ThreadId /*thread*/) const { return 0; }
  /// Where the property broke, in words that are the same for every execution with the same fault.
  [[nodiscard]] virtual std::string site_of(Property property);
  /// Adds to a story, whose steps have been told, what only this kind of scenario knows. That includes the sentence for
  /// each violation that is neither a race, a memory fault nor the way in which the execution ended.
  virtual void narrate(Story& story) = 0;

 protected:
  virtual PropertySet run_workload(const Workload& workload, Chooser& chooser, Tracing tracing, Timing timing) = 0;

  [[gnu::always_inline]] void run_engine(Chooser& chooser, Tracing tracing, Timing timing) {
    outcome_ =
        &engine_.run(*this, chooser, {rules_.model, timing, tracing == Tracing::on, rules_.step_limit, orders_.get()});
  }
  /// The violations that the engine itself saw. Throws `Error` for a refusal.
  [[nodiscard]] PropertySet engine_violations() {
    return outcome_->ending == Ending::finished && !outcome_->race && !outcome_->memory_fault
               ? PropertySet{}
               : violations_of_unusual_outcome();
  }

  Engine engine_;

 private:
  PropertySet violations_of_unusual_outcome();
  /// Drops an execution with late loads if dependencies in the code forbid it, and if anybody could tell.
  PropertySet unless_circular(PropertySet violations, Timing timing);

  const Scenario& scenario_;
  Rules rules_;
  CrashGuard guard_;
  std::unique_ptr<OrderOverride> orders_;
  const Outcome* outcome_ = nullptr;
};

}  // namespace slotcheck
