#include <slotcheck/harness/stress/stress.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <thread>
#include <utility>

#include <slotcheck/checker/read_history.hpp>
#include <slotcheck/checker/write_history.hpp>
#include <slotcheck/harness/stress/cycle_clock.hpp>
#include <slotcheck/harness/stress/round.hpp>
#include <slotcheck/harness/stress/round_saver.hpp>
#include <slotcheck/harness/stress/spin_barrier.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include <slotcheck/harness/support/workers.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {
namespace {

constexpr Seconds longest_round{5};
constexpr int hung_status = 124;
constexpr int error_status = 125;

/// What the child has found so far. It outlives a crash.
struct StressTally {
  std::atomic<std::uint64_t> operations{0};
  std::atomic<bool> is_checking{false};
  bool has_ended = false;
  std::uint64_t reads = 0;
  std::uint64_t rounds = 0;
  std::uint64_t bad_reads = 0;
  std::uint64_t late_reads = 0;
  Time worst_lateness = 0;
  Time skew = 0;
  PropertySet violations;
  RegisterWorkload workload;
};

/// Runs in the child.
class StressThreads {
 public:
  StressThreads(const RegisterScenario& subject, const StressPlan& plan, StressTally& tally,
                std::optional<RoundSaver>& saver, const Child::Send& send)
      : subject_(subject),
        plan_(plan),
        tally_(tally),
        saver_(saver),
        send_(send),
        threads_(RegisterWorkload{}.resized(plan.sizes).threads()),
        barrier_(threads_) {}

  void run(const ProgressListener& on_progress) {
    std::vector<unsigned> cores = usable_cores();
    cores.resize(std::min<std::size_t>({cores.size(), threads_, plan_.most_cores}));
    round_.log().skew = tally_.skew = measure_skew(cores);
    for (std::size_t thread = 0; thread < threads_; ++thread) {
      std::thread([this, thread, core = cores[thread % cores.size()]] {
        pin_to_core(core);
        work(thread);
      }).detach();
    }
    watch(on_progress);
  }

 private:
  /// The first thread also checks each round and prepares the next, while the others wait.
  void work(std::size_t thread) {
    while (true) {
      if (thread == 0) round_.prepare(subject_, plan_.sizes, scramble(plan_.seed) + tally_.rounds);
      barrier_.wait();
      round_.perform(thread);
      barrier_.wait();
      if (thread == 0) conclude_round();
    }
  }

  void conclude_round() {
    tally_.is_checking = true;
    try {
      const bool has_failed = check_round();
      const bool is_last = plan_.budget.is_out_of_time(stopwatch_) || tally_.rounds == plan_.budget.runs ||
                           (has_failed && !plan_.keeps_going);
      if (is_last && tally_.violations.empty() && plan_.keeps_last_round) send_round();
      tally_.has_ended = is_last;
      if (is_last) _exit(0);
    } catch (const std::exception& error) {
      send_(ByteWriter().text(error.what()).bytes());
      _exit(error_status);
    }
    tally_.is_checking = false;
  }

  bool check_round() {
    const RunLog& log = round_.log();
    const LogVerdict verdict = log.judge();
    if (saver_) saver_->save(round_);
    const PropertySet violations = verdict.violations & plan_.wanted;
    if (!violations.empty() && tally_.violations.empty()) send_round();
    tally_.violations = tally_.violations | violations;
    tally_.operations += log.workload.operations();
    tally_.reads += std::uint64_t{log.workload.readers} * log.workload.reads;
    ++tally_.rounds;
    tally_.bad_reads += verdict.bad_reads;
    tally_.late_reads += verdict.late_reads;
    tally_.worst_lateness = std::max(tally_.worst_lateness, verdict.worst_lateness);
    return !violations.empty();
  }

  void send_round() {
    const History history = round_.log().history(plan_.wanted);
    tally_.workload = round_.log().workload;
    send_(ByteWriter().text(format_history_settings(history) + format_history_operations(history)).bytes());
  }

  /// Counts its own ticks instead of reading a clock, so that a suspended process is not taken for a hung one.
  [[noreturn]] void watch(const ProgressListener& on_progress) const {
    constexpr Seconds tick{0.05};
    Seconds still{};
    for (std::uint64_t seen = 0; still < longest_round * std::max(1U, threads_ / 2);) {
      std::this_thread::sleep_for(tick);
      still = std::exchange(seen, tally_.operations.load()) == tally_.operations && !tally_.is_checking ? still + tick
                                                                                                        : Seconds{};
      if (on_progress) on_progress(seen);
    }
    _exit(hung_status);
  }

  const RegisterScenario& subject_;
  const StressPlan& plan_;
  StressTally& tally_;
  std::optional<RoundSaver>& saver_;
  const Child::Send& send_;
  std::uint32_t threads_;
  Stopwatch stopwatch_;
  SpinBarrier barrier_;
  Round round_;
};

void explain_round(std::string_view saved_round, const RegisterWorkload& workload, StressOutcome& outcome) {
  outcome.round = {read_history_text(saved_round), {}, workload.thread_names()};
  CheckOptions options;
  options.refer_to = [&](const Operation& operation) { return workload.refer_to(operation); };
  const CheckResult result = check(outcome.round.history, options);
  outcome.explanation = result.explanation;
  outcome.round.witness = result.witness;
}

/// The child died or hung, which no operation in the history shows.
void add_abnormal_end(int status, std::optional<RoundSaver>& saver, StressOutcome& outcome) {
  constexpr int first_signal_status = 128;
  const Property property = status == hung_status ? Property::progress : Property::crash;
  outcome.violations.add(property);
  outcome.explanation =
      property == Property::progress
          ? fmt::format("A round of operations did not end within {} s: the register deadlocks or loops.",
                        longest_round.count())
          : fmt::format("The register ended its process ({}).",
                        status > first_signal_status ? strsignal(status - first_signal_status) : "exit");
  if (saver) saver->note(property);
}

}  // namespace

StressOutcome stress(const RegisterScenario& subject, const StressPlan& original_plan,
                     const ProgressListener& on_progress) {
  if (!subject.run_natively)
    throw Error(
        fmt::format("{} has no build for real threads: other orders can only be simulated, so write them into the code",
                    subject.info.name));
  StressPlan plan = original_plan;
  plan.wanted = plan.wanted.without(subject.info.tolerated);
  const RegisterWorkload threads = RegisterWorkload{}.resized(plan.sizes);
  subject.require_sizes(plan.sizes);
  if (!plan.budget.runs && !plan.budget.time) plan.budget.time = default_stress_time;

  std::optional<RoundSaver> saver;
  if (!plan.history_path.empty()) saver.emplace(plan.history_path, plan.wanted);
  const Shared<StressTally> tally;
  const Stopwatch stopwatch;
  const Time first_tick = read_clock();
  Child child([&](const Child::Send& send) { StressThreads(subject, plan, *tally, saver, send).run(on_progress); });
  child.wait();

  StressOutcome outcome;
  outcome.elapsed = stopwatch.elapsed();
  const double tick_ns =
      1e9 * outcome.elapsed.count() / static_cast<double>(std::max<Time>(read_clock() - first_tick, 1));
  outcome.violations = tally->violations;
  outcome.operations = tally->operations;
  outcome.reads = tally->reads;
  outcome.rounds = tally->rounds;
  outcome.bad_reads = tally->bad_reads;
  outcome.late_reads = tally->late_reads;
  outcome.worst_lateness_ns = tick_ns * static_cast<double>(tally->worst_lateness);
  outcome.skew_ns = tick_ns * static_cast<double>(tally->skew);
  outcome.cores = std::min<std::size_t>({usable_cores().size(), threads.threads(), plan.most_cores});

  std::string_view message;
  for (ByteReader messages(child.output()); !messages.at_end();) message = messages.text();
  if (child.status() == error_status) throw Error(std::string(message));
  if (!message.empty()) explain_round(message, tally->workload, outcome);
  if (!tally->has_ended) add_abnormal_end(child.status(), saver, outcome);
  if (saver) saver->commit();
  return outcome;
}

Cost measure_cost(const RegisterScenario& subject, std::uint32_t words) {
  const std::unique_ptr<NativeRegister> target = subject.run_natively({0, subject.fitting_size(words), 0});
  // The best of several batches, since disturbances only ever add time.
  const auto nanoseconds_of = [](const auto& operate) {
    constexpr ValueId batch = 100'000;
    Seconds best = Seconds::max();
    for (int batches = 0; batches < 10; ++batches) {
      const Stopwatch stopwatch;
      for (ValueId value = 1; value <= batch; ++value) operate(value);
      best = std::min(best, stopwatch.elapsed());
    }
    return 1e9 * best.count() / batch;
  };
  return {nanoseconds_of([&](ValueId value) { target->write(value); }),
          nanoseconds_of([&](ValueId) { target->read(); })};
}

}  // namespace slotcheck
