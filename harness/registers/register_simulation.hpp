// Runs a workload on a register in the engine, and judges the execution.
#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/registers/run_log.hpp>
#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck {

class RegisterSimulation final : public Simulation {
 public:
  RegisterSimulation(const RegisterScenario& subject, const Rules& rules);

  PropertySet run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) override;
  [[nodiscard]] Sizes largest_sizes() const override { return largest_.sizes(); }
  [[nodiscard]] Workload workload() const override;
  [[nodiscard]] std::optional<std::uint64_t> state_key() const override;
  [[nodiscard]] SiteInfo describe(Site site) override;
  [[nodiscard]] std::vector<std::string> location_names() override;
  [[nodiscard]] ThreadName name_of_thread(ThreadId thread) const override;
  [[nodiscard]] std::string name_of_word(Word word) const override;
  [[nodiscard]] Naming naming() override;
  [[nodiscard]] unsigned role_of(ThreadId thread) const override {
    return log_.workload.is_writer(index(thread)) ? 0 : 1;
  }
  [[nodiscard]] std::string site_of(Property property) override;
  void narrate(Story& story) override;

  [[nodiscard]] SimulatedRegister& simulated() { return *register_; }
  /// Of the last execution.
  [[nodiscard]] const RunLog& log() const { return log_; }

 private:
  [[nodiscard]] std::size_t threads() const override { return log_.workload.threads(); }
  void set_up(Engine& engine) override;
  void run_thread(Engine& engine, ThreadId thread) override;
  PropertySet run_workload(const Workload& workload, Chooser& chooser, Tracing tracing, Timing timing) override;

  PropertySet execute(const RegisterWorkload& workload, Chooser& chooser, Tracing tracing, Timing timing);
  PropertySet judge();
  PropertySet run_drawn(const RegisterWorkload& workload, Random random, StrategyKind strategy, Tracing tracing);
  RegisterWorkload draw_workload(Random& random, const FuzzSettings& settings) const;
  struct OperationSteps {
    StepCount longest = 0;
    StepCount write = 0;
    StepCount read = 0;
  };
  OperationSteps measure_operations(std::uint32_t words);

  const RegisterScenario& subject_;
  Before before_in_real_time_ = Before::causal;
  std::unique_ptr<SimulatedRegister> register_;
  Portfolio portfolio_;
  /// How long an undisturbed operation is; 0 until it has been measured.
  std::array<OperationSteps, most_words + 1> steps_by_words_{};

  RegisterWorkload largest_{0, 0, 0, 0, 0, {}, {}};

  RunLog log_;
  LocationId hand_offs_{};
  StepCount longest_operation_ = 0;
  std::unique_ptr<InvariantMonitor> monitor_;
  std::string broken_invariant_;
};

}  // namespace slotcheck
