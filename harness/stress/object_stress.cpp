#include <slotcheck/harness/stress/object_stress.hpp>

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <deque>
#include <thread>

#include <slotcheck/checker/read_history.hpp>
#include <slotcheck/checker/write_history.hpp>
#include <slotcheck/harness/objects/object_judge.hpp>
#include <slotcheck/harness/objects/workload_source.hpp>
#include <slotcheck/harness/stress/cycle_clock.hpp>
#include <slotcheck/harness/stress/spin_barrier.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/files.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

constexpr unsigned longest_batch_seconds = 10;

/// One instance and its calls. It is also their driver: see `CallLog`.
class ObjectRound {
 public:
  ObjectRound(const AnalysedObject& object, const ObjectWorkload& workload)
      : tested_(object.definition().tested),
        place_(operator new(tested_.maker.size, std::align_val_t(tested_.maker.alignment))) {
    tested_.maker.construct(place_, tested_.maker.arguments);
    log.prepare(object, workload);
    log.make_first_calls(*this);
  }
  ~ObjectRound() {
    tested_.maker.destroy(place_);
    operator delete(place_, std::align_val_t(tested_.maker.alignment));
  }
  ObjectRound(const ObjectRound&) = delete;
  ObjectRound& operator=(const ObjectRound&) = delete;

  void make(LoggedCall& call) {
    call.begin = read_clock();
    call.answer = tested_.call(place_, call.call.operation, call.call.arguments);
    call.end = std::max(call.begin, read_clock());
  }
  [[nodiscard]] Time acquire() const { return announcements_.load(std::memory_order_acquire); }
  Time release() { return 1 + announcements_.fetch_add(1, std::memory_order_release); }
  std::int64_t take_turn() {
    const std::int64_t turn = turns_.load(std::memory_order_relaxed);
    turns_.store(turn + 1, std::memory_order_relaxed);
    return turn;
  }

  CallLog log;

 private:
  const Implementation& tested_;
  void* place_;
  alignas(128) std::atomic<Time> announcements_{0};
  std::atomic<std::int64_t> turns_{0};
};

/// What the parent learns even if the child dies.
struct ObjectTally {
  std::atomic<std::uint64_t> calls{0};
  std::atomic<std::uint64_t> rounds{0};
};

class ObjectStressor {
 public:
  ObjectStressor(const ObjectScenario& scenario, const StressPlan& plan, ObjectTally& tally)
      : object_(scenario.for_real_threads()),
        plan_(plan),
        tally_(tally),
        judge_(object_, true),
        workloads_(object_, plan.sizes) {
    cores_.resize(std::min<std::size_t>(cores_.size(), plan.most_cores));
  }

  /// Returns the violations, the explanation and a round's history, as bytes.
  std::string run(const ProgressListener& on_progress) {
    Budget budget = plan_.budget;
    if (!budget.runs && !budget.time) budget.time = default_stress_time;
    const Stopwatch stopwatch;
    Random random(plan_.seed);
    ObjectWorkload workload;
    do {
      constexpr std::uint64_t rounds_per_batch = 200;
      workloads_.draw(random, true, workload);
      run_batch(workload, std::min(rounds_per_batch, budget.runs.value_or(~std::uint64_t{0}) - tally_.rounds),
                random.next());
      if (on_progress) on_progress(tally_.calls);
    } while (goes_on() && tally_.rounds != budget.runs && !budget.is_out_of_time(stopwatch));
    if (!plan_.history_path.empty()) write_text_file(plan_.history_path, settings_line() + saved_rounds_);
    return ByteWriter().text(list_of(violations_)).text(explanation_).text(shown_round_).bytes();
  }

 private:
  [[nodiscard]] bool goes_on() const { return violations_.empty() || plan_.keeps_going; }

  /// Starting threads takes far longer than a round, so each makes its calls in many.
  void run_batch(const ObjectWorkload& workload, std::size_t count, std::uint64_t seed) {
    std::deque<ObjectRound> rounds;
    alarm(longest_batch_seconds);
    for (std::size_t at = 0; at < count; ++at) rounds.emplace_back(object_, workload);
    SpinBarrier barrier(static_cast<unsigned>(workload.threads.size()));
    {
      std::vector<std::jthread> threads;
      for (std::size_t thread = 1; thread <= workload.threads.size(); ++thread) {
        threads.emplace_back([&, thread] {
          pin_to_core(cores_[(thread - 1) % cores_.size()]);
          Random random(seed + thread);
          for (ObjectRound& round : rounds) {
            barrier.wait();
            for (std::uint32_t pauses = random.below(8); pauses > 0; --pauses) BlockingMemory::pause();
            round.log.make_calls_of(thread, round);
          }
        });
      }
    }
    for (ObjectRound& round : rounds) round.log.make_last_calls(round);
    for (const ObjectRound& round : rounds) {
      if (goes_on()) judge_round(round.log);
    }
    rounds.clear();
    alarm(0);
    if (const std::optional<detail::ParcelFault> fault = take_parcel_fault()) {
      *fault == detail::ParcelFault::torn
          ? note(Property::integrity, "A Payload was torn.")
          : note(Property::memory, "A Payload was used or destroyed outside its lifetime.");
    }
  }

  void judge_round(const CallLog& log) {
    tally_.calls += log.calls().size();
    const bool is_first_failure =
        plan_.wanted.has(Property::linearisability) && !judge_.accepts(log) && violations_.empty();
    if (is_first_failure) {
      const ObjectJudge::Explanation explanation = judge_.explain(log);
      note(Property::linearisability,
           explanation.sentence + (explanation.remedy.empty() ? "" : " " + explanation.remedy));
    }
    if (is_first_failure || (tally_.rounds == 0 && (plan_.keeps_last_round || !plan_.history_path.empty()))) {
      settings_ = log.as_history(true, {}).history;
      shown_round_ = settings_line() + format_history_operations(settings_);
    }
    ++tally_.rounds;
    if (plan_.history_path.empty()) return;
    // Each round has an instance of its own, and so a key.
    History history = log.as_history(true, {}).history;
    for (Operation& operation : history.operations())
      operation.key = history.key(static_cast<std::int64_t>(tally_.rounds.load()));
    saved_rounds_ += format_history_operations(history);
  }

  [[nodiscard]] std::string settings_line() {
    settings_.judging.observed = violations_;
    return format_history_settings(settings_);
  }
  void note(Property property, const std::string& explanation) {
    if (!plan_.wanted.has(property)) return;
    if (violations_.empty()) explanation_ = explanation;
    violations_.add(property);
  }

  const AnalysedObject& object_;
  const StressPlan& plan_;
  ObjectTally& tally_;
  ObjectJudge judge_;
  RandomWorkloads workloads_;
  std::vector<unsigned> cores_ = usable_cores();
  PropertySet violations_;
  std::string explanation_;
  History settings_;
  std::string shown_round_;
  std::string saved_rounds_;
};

}  // namespace

StressOutcome stress(const ObjectScenario& scenario, const StressPlan& plan, const ProgressListener& on_progress) {
  scenario.require_sizes(plan.sizes);
  const Stopwatch stopwatch;
  const Shared<ObjectTally> tally;
  Child child([&](const Child::Send& send) {
    const rlimit no_core_file{0, 0};
    setrlimit(RLIMIT_CORE, &no_core_file);
    std::signal(SIGALRM, SIG_DFL);
    try {
      send("r" + ObjectStressor(scenario, plan, *tally).run(on_progress));
    } catch (const Error& error) {
      send(std::string("e") + error.what());
    }
  });
  child.wait();
  if (child.output().starts_with('e')) throw Error(child.output().substr(1));

  StressOutcome outcome;
  outcome.operations = tally->calls;
  outcome.rounds = tally->rounds;
  outcome.cores = std::min<std::size_t>(usable_cores().size(), plan.most_cores);
  outcome.elapsed = stopwatch.elapsed();
  if (child.status() != 0) {
    constexpr int killed_status = 128;
    const int signal = child.status() - killed_status;
    outcome.violations = {signal == SIGALRM ? Property::progress : Property::crash};
    outcome.explanation =
        signal == SIGALRM
            ? fmt::format("The calls did not end within {} s: the object deadlocks or loops.", longest_batch_seconds)
        : signal > 0 ? fmt::format("The object got the signal: {}.", strsignal(signal))
                     : "The object threw an exception, or ended the process.";
    return outcome;
  }
  ByteReader reader(std::string_view(child.output()).substr(1));
  if (const std::string_view violations = reader.text(); !violations.empty())
    outcome.violations = parse_properties(violations);
  outcome.explanation = reader.text();
  if (const std::string_view round = reader.text(); !round.empty()) outcome.round.history = read_history_text(round);
  return outcome;
}

}  // namespace slotcheck
