#include <slotcheck/harness/programs/program_simulation.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include <slotcheck/harness/scenario/processor_branch.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck {

Workload program_workload(RuntimeMode mode) {
  mode.is_whole_program = true;
  return {compiled_token_version, {mode.packed()}};
}

std::optional<RuntimeMode> program_mode(const Workload& workload) {
  const std::optional<RuntimeMode> mode =
      workload.numbers.size() == 1 ? RuntimeMode::unpack(workload.numbers.front()) : std::nullopt;
  return mode && mode->is_whole_program ? mode : std::nullopt;
}

ProgramSimulation::ProgramSimulation(const ProgramScenario& program, const Rules& rules)
    : Simulation(program, rules), program_(program), runtime_(Runtime::create()) {
  warn_of_processor_branch(rules.model);
}

void ProgramSimulation::set_up(Engine& engine) {
  runtime_.begin_execution(engine, {mode_, true, rules().wanted().has(Property::memory)});
}

void ProgramSimulation::run_thread(Engine& /*engine*/, ThreadId thread) {
  if (thread != ThreadId{}) runtime_.threads().run_created();
  runtime_.threads().run_main(program_.entry.main, program_.entry.argument.get());
}

PropertySet ProgramSimulation::execute(RuntimeMode mode, Chooser& chooser, Tracing tracing, Timing timing) {
  mode_ = mode;
  run_engine(chooser, tracing, timing);
  runtime_.end_execution();
  return engine_violations();
}

PropertySet ProgramSimulation::run_workload(const Workload& workload, Chooser& chooser, Tracing tracing,
                                            Timing timing) {
  return execute(program_mode(workload).value(), chooser, tracing, timing);
}

/// Strategies think in operations, and a program has none. Each execution imagines them to have another length: mostly
/// a few steps, and sometimes up to a whole thread's.
ProgramShape ProgramSimulation::draw_shape(Random& random) {
  if (usual_steps_ == 0) [[unlikely]] {
    Replay one_after_the_other({});
    run(program_workload({}), one_after_the_other);
    usual_steps_ = std::max<StepCount>(outcome().fair_from.value_or(outcome().steps), 1);
    usual_threads_ = static_cast<std::uint32_t>(engine_.graph().threads());
    constexpr StepCount longest_traced = 10'000;
    if (outcome().steps <= longest_traced) {
      run(program_workload({}), one_after_the_other, Tracing::on);
      thread_steps_ = steps_by_thread(engine_);
    }
  }
  const StepCount per_thread = std::max<StepCount>(usual_steps_ / usual_threads_, 4);
  const StepCount length = 2U << random.below(static_cast<std::uint32_t>(std::bit_width(per_thread)) - 1);
  const StepCount steps_per_operation = length + random.below(length);
  return {usual_threads_,
          steps_per_operation,
          usual_steps_ / steps_per_operation + 1,
          per_thread / steps_per_operation + 1,
          static_cast<ThreadId>(random.below(usual_threads_)),
          false,
          thread_steps_};
}

PropertySet ProgramSimulation::run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) {
  Random random(seed);
  const ProgramShape shape = draw_shape(random);
  return execute({false, reuse_for_seed(seed), true, rules().counts_outcomes},
                 portfolio_.begin(settings.strategy, random, shape), tracing, Timing::real_time);
}

ThreadName ProgramSimulation::name_of_thread(ThreadId thread) const {
  if (thread == ThreadId{}) return {"main", "the main thread"};
  const std::string title = fmt::format("thread {}", index(thread));
  return {title, title};
}

std::string ProgramSimulation::name_of_word(Word word) const {
  return pointer_name(word).value_or(Simulation::name_of_word(word));
}

void ProgramSimulation::narrate(Story& story) {
  for (StoryStep& step : story.steps) step.operation.reset();
  narrate_compiled_code(story, engine_);
  if (outcome().ending != Ending::step_limit || !story.violations.has(Property::progress)) return;
  const std::string place = describe(outcome().site).place();
  story.sentences[Property::progress] = fmt::format(
      "Livelock: no thread saw anything new in {} steps, although scheduling was fair; {} was still looping{}.",
      grouped(rules().step_limit), name_of_thread(outcome().thread).in_sentence, place.empty() ? "" : " at " + place);
}

}  // namespace slotcheck
