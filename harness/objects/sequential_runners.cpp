// The two ways to run a sequence of calls on one thread, and to get out of one that blocks.
#include <sys/time.h>

#include <csetjmp>
#include <csignal>
#include <new>

#include <slotcheck/harness/objects/instrumented_instance.hpp>
#include <slotcheck/harness/objects/sequential_answers.hpp>
#include <slotcheck/scheduler/runtime/crash_guard.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {
namespace {

/// The thread is alone, so its accesses are no steps and cost little.
class SequentialProgram final : public Program {
 public:
  SequentialProgram(const SequentialRun& run, bool is_whole_program) : run_(run), is_whole_program_(is_whole_program) {}

  [[nodiscard]] std::size_t threads() const override { return 1; }
  void set_up(Engine& engine) override {
    runtime_.begin_execution(engine, {{.is_whole_program = is_whole_program_}, false, false});
  }

  void run_thread(Engine& engine, ThreadId thread) override {
    if (thread != ThreadId{}) runtime_.threads().run_created();
    for (int instances = run_.is_repeated ? 2 : 1; instances > 0; --instances) {
      instance_.construct(run_.implementation);
      for (const BoundCall call : run_.calls) {
        runtime_.restart_hang_test(run_.can_wait[call.operation]);
        const std::pair before(runtime_.writes_alone(), engine.now());
        answers.push_back(instance_.call(call));
        if (run_.idle_calls != nullptr && answers.back().is_failure() && runtime_.is_alone() &&
            before == std::pair(runtime_.writes_alone(), engine.now()))
          run_.idle_calls->push_back(answers.size() - 1);
        engine.end_operation();
      }
      if (instances > 1) instance_.destroy();
    }
    runtime_.threads().exit_program(0, false, nullptr);
  }

  std::vector<Answer> answers;

 private:
  const SequentialRun& run_;
  bool is_whole_program_;
  Runtime& runtime_ = Runtime::create();
  InstrumentedInstance instance_;
};

/// While it lives, a call that stays the same for some ticks of a timer is left by a jump.
class BlockingAlarm {
 public:
  BlockingAlarm() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) {
      ticks_left = ticks_left - 1;
      if (ticks_left == 0) siglongjmp(escape, 1);
    };
    action.sa_flags = SA_RESTART;
    ticks_left = -1;
    sigaction(SIGALRM, &action, &outer_action_);
    constexpr suseconds_t tick_microseconds = 2000;
    const itimerval ticks{{0, tick_microseconds}, {0, tick_microseconds}};
    setitimer(ITIMER_REAL, &ticks, &outer_timer_);
  }
  ~BlockingAlarm() {
    setitimer(ITIMER_REAL, &outer_timer_, nullptr);
    sigaction(SIGALRM, &outer_action_, nullptr);
  }
  BlockingAlarm(const BlockingAlarm&) = delete;
  BlockingAlarm& operator=(const BlockingAlarm&) = delete;

  /// Ticks that fall due while the process cannot run count as one, so a busy machine does not make a call block.
  static inline volatile std::sig_atomic_t ticks_left = -1;
  static inline sigjmp_buf escape;

 private:
  struct sigaction outer_action_ {};
  itimerval outer_timer_{};
};

}  // namespace

std::vector<Answer> run_in_simulator(const SequentialRun& run) {
  static Engine engine;
  Runtime& runtime = Runtime::create();
  const ModeWishes wishes_of_last_execution = runtime.wishes();
  std::optional<CrashGuard> guard;
  if (!CrashGuard::is_active()) guard.emplace();
  for (const bool is_whole_program : {false, true}) {
    if (run.idle_calls != nullptr) run.idle_calls->clear();
    SequentialProgram program(run, is_whole_program);
    Replay in_turn({});
    const Ending ending = engine.run(program, in_turn, {Model::sc}).ending;
    runtime.end_execution();
    take_parcel_fault();
    if (runtime.wishes().whole_program) continue;
    runtime.restore_wishes(wishes_of_last_execution);
    const bool has_blocked = ending == Ending::deadlock || ending == Ending::step_limit || ending == Ending::hang;
    if (ending != Ending::finished && program.answers.size() < run.calls.size())
      program.answers.push_back({has_blocked ? Answer::Kind::blocks : Answer::Kind::anything});
    return std::move(program.answers);
  }
  return {};
}

std::vector<Answer> run_natively(const SequentialRun& run) {
  constexpr int ticks_if_known_to_wait = 4;
  constexpr int ticks_otherwise = 250;
  // A local variable that changes after `sigsetjmp` has no certain value after the jump.
  static std::vector<Answer> answers;
  answers.clear();
  answers.reserve(2 * run.calls.size());
  const detail::Maker& maker = run.implementation.maker;
  const BlockingAlarm alarm;
  // An instance that is left in the middle of a call cannot be destroyed.
  if (sigsetjmp(BlockingAlarm::escape, 1) != 0) {
    answers.push_back({Answer::Kind::blocks});
    return answers;
  }
  for (int instances = run.is_repeated ? 2 : 1; instances > 0; --instances) {
    void* const place = operator new(maker.size, std::align_val_t(maker.alignment));
    maker.construct(place, maker.arguments);
    for (const BoundCall call : run.calls) {
      BlockingAlarm::ticks_left = run.can_wait[call.operation] ? ticks_if_known_to_wait : ticks_otherwise;
      const Answer answer = run.implementation.call(place, call.operation, call.arguments);
      BlockingAlarm::ticks_left = -1;
      answers.push_back(answer);
    }
    maker.destroy(place);
    operator delete(place, std::align_val_t(maker.alignment));
  }
  return answers;
}

}  // namespace slotcheck
