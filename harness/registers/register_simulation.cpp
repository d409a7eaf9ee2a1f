#include <slotcheck/harness/registers/register_simulation.hpp>

#include <algorithm>
#include <span>
#include <utility>

#include <slotcheck/harness/registers/client.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

RegisterSimulation::RegisterSimulation(const RegisterScenario& subject, const Rules& rules)
    : Simulation(subject, rules), subject_(subject), register_(subject.make_simulated()) {
  if (rules.model == Model::sc) before_in_real_time_ = Before::by_clock;
  if (rules.model == Model::x86) before_in_real_time_ = Before::causal_with_clock;
  if (!rules.invariants) return;
  if (rules.model != Model::sc) throw Error("--invariants needs --model sc, which the paper assumes");
  subject.require_paper_names();
  monitor_ = subject.make_monitor();
}

void RegisterSimulation::set_up(Engine& engine) {
  hand_offs_ = engine.add_location(0);
  register_->construct(engine, log_.workload, rules());
}

void RegisterSimulation::run_thread(Engine& engine, ThreadId thread) {
  if (index(thread) >= log_.workload.threads()) [[unlikely]]
    return register_->run_own_thread();
  Client client(engine, log_.workload, thread, log_.threads[index(thread)], hand_offs_, longest_operation_);
  register_->serve(client);
}

[[gnu::always_inline]] inline PropertySet RegisterSimulation::execute(const RegisterWorkload& workload,
                                                                      Chooser& chooser, Tracing tracing,
                                                                      Timing timing) {
  log_.reset(workload);
  log_.before = timing == Timing::real_time ? before_in_real_time_ : Before::causal;
  longest_operation_ = 0;
  run_engine(chooser, monitor_ ? Tracing::on : tracing, timing);
  return judge();
}

PropertySet RegisterSimulation::judge() {
  register_->conclude();
  PropertySet violations = engine_violations();
  if (outcome().ending == Ending::abandoned) return violations;
  violations = violations | log_.judge().violations;
  if (outcome().ending == Ending::finished && subject_.most_extra_steps &&
      (longest_operation_ > *subject_.most_extra_steps + log_.workload.words ||
       (subject_.info.is_users && Runtime::get().lock_in_operation() != nullptr))) {
    violations.add(Property::progress);
  }
  if (monitor_) {
    broken_invariant_ = monitor_->first_broken_claim(engine_.trace(), *register_);
    if (!broken_invariant_.empty()) violations.add(Property::invariant);
  }
  return violations.without(subject_.info.tolerated);
}

PropertySet RegisterSimulation::run_workload(const Workload& workload, Chooser& chooser, Tracing tracing,
                                             Timing timing) {
  return execute(RegisterWorkload::unpack(workload).value(), chooser, tracing, timing);
}

// Most bugs show in a few operations, and short executions are cheap. A few long or wide ones look for the rest.
inline RegisterWorkload RegisterSimulation::draw_workload(Random& random, const FuzzSettings& settings) const {
  std::uint64_t bits = random.next();
  const auto take = [&](unsigned count) {
    return static_cast<std::uint32_t>(std::exchange(bits, bits >> count) & ((1U << count) - 1));
  };

  constexpr std::array<std::uint8_t, 8> drawn_writes{2, 2, 3, 3, 4, 4, 5, 6};
  constexpr std::array<std::uint8_t, 8> drawn_reads{1, 2, 2, 2, 3, 3, 4, 5};
  constexpr std::array<std::uint8_t, 8> drawn_words{1, 2, 2, 2, 2, 2, 2, 3};
  RegisterWorkload workload{1, 1, drawn_writes[take(3)], drawn_reads[take(3)], drawn_words[take(3)], {}, {}};
  const std::uint32_t rarity = take(9);
  if (rarity < 6) {
    workload.writes = (8U << random.below(6)) + random.below(16);
  } else if (rarity < 8) {
    workload.writes = random.between(1, 40);
    workload.reads = random.between(6, 16U << random.below(3));
  } else if (rarity < 10) {
    workload.words = random.between(4, 8U << random.below(4));
  } else if (rarity == 10 && take(3) == 0 && !settings.is_for_version_1) {
    // Each doubling is half as likely, so a larger budget reaches longer runs at little cost.
    workload.writes = (512U << random.heads(7)) + random.below(16);
  }
  if (subject_.allows_many_writers && take(3) == 0) workload.writers = 2;
  if (subject_.allows_many_readers && take(3) == 0) workload.readers = 2;
  if (std::max(workload.writes, workload.reads) <= settings.beyond && workload.is_one_to_one() &&
      workload.words == usual_words && settings.sizes.empty())
    (take(1) == 0 ? workload.writes : workload.reads) += settings.beyond;
  workload = workload.resized(settings.sizes);
  workload.words = subject_.fitting_size(workload.words);

  // Hand-offs add ordering, which hides other bugs, so most executions have none.
  if (rules().model != Model::sc && take(2) == 0) {
    workload.releasing = {random.next()};
    workload.acquiring = {random.next()};
  }
  return workload;
}

RegisterSimulation::OperationSteps RegisterSimulation::measure_operations(std::uint32_t words) {
  constexpr StepCount longest_believed = 1000;
  Replay one_after_the_other({});
  RegisterWorkload workload = RegisterWorkload::unpack(subject_.workload_of({1, 1, 1, 1, words}, 1)).value();
  run(workload.packed(), one_after_the_other, Tracing::on);
  workload.mode.is_whole_program = subject_.info.is_users && Runtime::get().wishes().whole_program;
  if (workload.mode.is_whole_program) run(workload.packed(), one_after_the_other, Tracing::on);
  const std::vector<StepCount> steps = steps_by_thread(engine_);
  return {std::clamp<StepCount>(longest_operation_, 2, longest_believed), std::min(steps[0], longest_believed),
          std::min(steps[1], longest_believed)};
}

[[gnu::always_inline]] inline PropertySet RegisterSimulation::run_drawn(const RegisterWorkload& workload, Random random,
                                                                        StrategyKind strategy, Tracing tracing) {
  OperationSteps& steps = steps_by_words_[workload.words];
  if (steps.longest == 0) [[unlikely]]
    steps = measure_operations(workload.words);
  // With more threads, the average will do.
  const std::array thread_steps{workload.writes * steps.write, workload.reads * steps.read};
  const ProgramShape shape{workload.threads(),
                           steps.longest,
                           workload.operations(),
                           std::max(workload.writes, workload.reads),
                           static_cast<ThreadId>(workload.writes >= workload.reads ? 0 : workload.writers),
                           true,
                           std::span(thread_steps).first(workload.is_one_to_one() ? 2 : 0)};
  return execute(workload, portfolio_.begin(strategy, random, shape), tracing, Timing::real_time);
}

PropertySet RegisterSimulation::run_seed(std::uint64_t seed, const FuzzSettings& settings, Tracing tracing) {
  Random random(seed);
  RegisterWorkload workload = draw_workload(random, settings);
  largest_ = {std::max(largest_.writers, workload.writers),
              std::max(largest_.readers, workload.readers),
              std::max(largest_.writes, workload.writes),
              std::max(largest_.reads, workload.reads),
              std::max(largest_.words, workload.words),
              {},
              {}};
  if (subject_.info.is_users && !settings.is_for_version_1) workload.mode = {.reuse = reuse_for_seed(seed)};
  while (true) {
    const PropertySet violations = run_drawn(workload, random, settings.strategy, tracing);
    // Few registers start threads or share their stacks, so that is paid for only when an execution needs it.
    if (workload.mode.is_first_edition || !Runtime::get().wishes().whole_program) [[likely]]
      return violations;
    workload.mode.is_whole_program = true;
  }
}

Workload RegisterSimulation::workload() const {
  RegisterWorkload workload = log_.workload;
  // Hand-offs of operations that do not exist would only lengthen the token.
  const std::uint32_t longest = std::max(workload.writes, workload.reads);
  for (Rounds* rounds : {&workload.releasing, &workload.acquiring}) {
    if (longest < 64) rounds->bits &= Rounds::only(longest).bits - 1;
  }
  return workload.packed();
}

/// The engine's state, and for each read so far which writes had ended when it began, since verdicts depend on that.
std::optional<std::uint64_t> RegisterSimulation::state_key() const {
  if (engine_.graph().threads() != 2) return std::nullopt;
  std::uint64_t key = engine_.state_key();
  std::vector<std::uint32_t> begun(log_.threads.size());
  Time now = call_time(0);
  for (const Step& step : engine_.trace()) {
    const std::size_t thread = index(step.thread);
    if (!log_.workload.is_writer(thread) && std::exchange(begun[thread], step.operation + 1) <= step.operation) {
      const std::span<const LoggedOperation> writes = log_.threads.front().called();
      const auto ended =
          std::count_if(writes.begin(), writes.end(), [&](const LoggedOperation& write) { return write.ret < now; });
      key += scramble(scramble(thread << 32U | step.operation) + static_cast<std::uint64_t>(ended));
    }
    now += return_time(1);
  }
  return key;
}

}  // namespace slotcheck
