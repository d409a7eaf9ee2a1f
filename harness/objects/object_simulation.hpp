// Runs an object's workloads in the engine.
#pragma once

#include <optional>

#include <slotcheck/harness/objects/instrumented_instance.hpp>
#include <slotcheck/harness/objects/object_judge.hpp>
#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/harness/objects/workload_source.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck {

bool is_object_hand_off(Site site);

class ObjectSimulation final : public Simulation {
 public:
  ObjectSimulation(const ObjectScenario& scenario, const Rules& rules);

  PropertySet run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) override;
  [[nodiscard]] Sizes largest_sizes() const override { return largest_; }
  [[nodiscard]] Workload workload() const override { return workload_.packed(); }
  [[nodiscard]] SiteInfo describe(Site site) override;
  [[nodiscard]] std::vector<std::string> location_names() override;
  [[nodiscard]] ThreadName name_of_thread(ThreadId thread) const override { return log_.name_of_thread(index(thread)); }
  [[nodiscard]] std::string name_of_word(Word word) const override;
  [[nodiscard]] Naming naming() override { return named_by_source(Simulation::naming()); }
  [[nodiscard]] std::string site_of(Property property) override;
  void narrate(Story& story) override;

 private:
  class Driver;

  [[nodiscard]] std::size_t threads() const override { return 1 + workload_.threads.size(); }
  void set_up(Engine& engine) override;
  void run_thread(Engine& engine, ThreadId thread) override;
  PropertySet run_workload(const Workload& workload, Chooser& chooser, Tracing tracing, Timing timing) override;

  [[noreturn]] void run_main_thread();
  void run_once(Chooser& chooser, Tracing tracing, Timing timing);
  PropertySet execute(Chooser& chooser, Tracing tracing, Timing timing);
  /// Under `sc` in real time, the order of steps says which calls came before which.
  ObjectJudge& judge() {
    return rules().model == Model::sc && timing_ == Timing::real_time ? judge_by_time_ : causal_judge_;
  }
  StepCount measure_calls();
  void tabulate_calls(Story& story) const;

  const AnalysedObject& object_;
  Runtime& runtime_;
  ObjectJudge judge_by_time_;
  ObjectJudge causal_judge_;
  std::optional<RandomWorkloads> random_workloads_;
  Portfolio portfolio_;
  Sizes largest_;
  /// On average, when nothing interferes; 0 until that has been measured.
  StepCount steps_per_call_ = 0;

  // Of the present execution.
  ObjectWorkload workload_;
  Timing timing_ = Timing::real_time;
  CallLog log_;
  InstrumentedInstance instance_;
  LocationId announcements_{};
  LocationId turns_{};
  /// The clock of the calls that the main thread makes alone, which take no steps.
  Time lone_time_ = 0;
  bool has_torn_value_ = false;
  /// What the main thread is in, if it is not a call.
  const char* phase_ = nullptr;
};

}  // namespace slotcheck
