// Runs a program in the engine.
#pragma once

#include <optional>

#include <slotcheck/harness/programs/program_scenario.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/scenario/simulation.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

/// A program's workload is only the mode that it runs in.
Workload program_workload(RuntimeMode mode);
std::optional<RuntimeMode> program_mode(const Workload& workload);

class ProgramSimulation final : public Simulation {
 public:
  ProgramSimulation(const ProgramScenario& program, const Rules& rules);

  PropertySet run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) override;
  [[nodiscard]] Workload workload() const override { return program_workload(mode_); }
  [[nodiscard]] std::string_view standard_output() const override { return runtime_.standard_output(); }
  [[nodiscard]] SiteInfo describe(Site site) override { return source_of(site); }
  [[nodiscard]] std::vector<std::string> location_names() override { return runtime_.location_names(); }
  [[nodiscard]] ThreadName name_of_thread(ThreadId thread) const override;
  [[nodiscard]] std::string name_of_word(Word word) const override;
  [[nodiscard]] Naming naming() override { return named_by_source(Simulation::naming()); }
  void narrate(Story& story) override;

 private:
  [[nodiscard]] std::size_t threads() const override { return 1; }
  void set_up(Engine& engine) override;
  void run_thread(Engine& engine, ThreadId thread) override;
  PropertySet run_workload(const Workload& workload, Chooser& chooser, Tracing tracing, Timing timing) override;

  PropertySet execute(RuntimeMode mode, Chooser& chooser, Tracing tracing, Timing timing);
  ProgramShape draw_shape(Random& random);

  const ProgramScenario& program_;
  Runtime& runtime_;
  RuntimeMode mode_;
  Portfolio portfolio_;
  /// Of an execution in which each thread runs for as long as it can; 0 until that has been measured.
  std::vector<StepCount> thread_steps_;
  StepCount usual_steps_ = 0;
  std::uint32_t usual_threads_ = 0;
};

}  // namespace slotcheck
