// Runs a workload on a register in the engine, and judges the execution.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/simulation/crash_guard.hpp>
#include <slotcheck/harness/simulation/run_log.hpp>
#include <slotcheck/harness/subjects/subject.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

/// The rules of a simulation: the same rules, workload and choices give the same verdict.
struct Rules {
  Model model = Model::cpp;
  /// Look for this property alone.
  std::optional<Property> only;
  /// Staleness by the clock fails.
  bool realtime = false;
  /// The paper's invariants are checked at every step.
  bool invariants = false;
  StepCount step_limit = default_step_limit;

  [[nodiscard]] PropertySet wanted() const {
    if (only) return PropertySet{*only}.with_implied();
    return realtime ? PropertySet::all() : PropertySet::all().without(Property::realtime);
  }
  friend bool operator==(const Rules&, const Rules&) = default;
};

class ClaimMonitor;

enum class Tracing : bool { off, on };

/// One simulator at a time may run in a process, since it guards against crashes with process-wide handlers.
class Simulator final : private Program {
 public:
  /// Throws `Error` if the rules or the subject's order letters do not suit the register.
  Simulator(Subject subject, const Rules& rules);

  /// Returns every property that the execution breaks, wanted or not. Throws `Error` if the register does something
  /// that cannot be simulated.
  PropertySet run(const Workload& workload, Chooser& chooser, Tracing tracing = Tracing::off,
                  Timing timing = Timing::real_time) {
    log_.reset(workload);
    log_.before = timing == Timing::real_time ? before_in_real_time_ : Before::causal;
    longest_operation_ = 0;
    outcome_ = &engine_.run(
        *this, chooser,
        {rules_.model, timing, tracing == Tracing::on || rules_.invariants, rules_.step_limit, orders_.get()});
    return judge();
  }

  [[nodiscard]] const Subject& subject() const { return subject_; }
  [[nodiscard]] const Rules& rules() const { return rules_; }
  [[nodiscard]] Engine& engine() { return engine_; }
  [[nodiscard]] SimulatedRegister& simulated() { return *register_; }
  /// How long an undisturbed operation is.
  StepCount steps_per_operation(std::uint32_t words) {
    return steps_by_words_[words] != 0 ? steps_by_words_[words] : measure_operations(words);
  }

  // About the last execution.
  [[nodiscard]] const Outcome& outcome() const { return *outcome_; }
  [[nodiscard]] const RunLog& log() const { return log_; }
  [[nodiscard]] StepCount longest_operation() const { return longest_operation_; }
  [[nodiscard]] const std::string& broken_invariant() const { return broken_invariant_; }
  [[nodiscard]] SiteInfo describe(Site site);
  [[nodiscard]] std::vector<std::string> location_names();
  /// Where the property broke, in words that are the same for every execution with the same fault.
  [[nodiscard]] std::string site_of(Property property);

 private:
  [[nodiscard]] std::size_t threads() const override { return log_.workload.threads(); }
  void set_up(Engine& engine) override;
  void run_thread(Engine& engine, ThreadId thread) override;
  PropertySet judge();
  StepCount measure_operations(std::uint32_t words);

  Subject subject_;
  Rules rules_;
  Before before_in_real_time_ = Before::causal;
  CrashGuard guard_;
  Engine engine_;
  std::unique_ptr<SimulatedRegister> register_;
  std::unique_ptr<OrderOverride> orders_;
  std::array<StepCount, most_words + 1> steps_by_words_{};

  RunLog log_;
  LocationId hand_offs_{};
  const Outcome* outcome_ = nullptr;
  StepCount longest_operation_ = 0;
  std::shared_ptr<ClaimMonitor> monitor_;
  std::string broken_invariant_;
};

}  // namespace slotcheck
