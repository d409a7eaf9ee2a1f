#include <slotcheck/harness/stress/program_stress.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

constexpr unsigned longest_run_seconds = 10;
constexpr int killed_status = 128;

int run_once(const ProgramScenario& program, int pipe) {
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(pipe, STDOUT_FILENO);
  dup2(pipe, STDERR_FILENO);
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  alarm(longest_run_seconds);
  const int status = program.run_natively();
  std::fflush(nullptr);
  return status;
}

std::pair<Property, std::string> failure_of(const Child& run) {
  const std::string last_line(trim(split(trim(run.output()), '\n').back()));
  const int signal = run.status() - killed_status;
  if (signal == SIGALRM)
    return {Property::progress,
            fmt::format("A run did not end within {} s: the program deadlocks, loops or is that slow.",
                        longest_run_seconds)};
  if (signal == SIGABRT && last_line.find("Assertion") != std::string::npos) return {Property::invariant, last_line};
  const std::string last_words = last_line.empty() ? "" : " It last printed: " + last_line;
  if (signal > 0 && signal < NSIG)
    return {Property::crash, fmt::format("The program got the signal: {}.{}", strsignal(signal), last_words)};
  return {Property::invariant, fmt::format("The program gave the exit status {}.{}", run.status(), last_words)};
}

}  // namespace

StressOutcome stress(const ProgramScenario& program, const StressPlan& plan, const ProgressListener& on_progress) {
  program.require_sizes(plan.sizes);
  if (!program.run_natively)
    throw Error(fmt::format("{} has no build for real threads: {}", program.info.name,
                            program.info.has_other_orders
                                ? "other orders can only be simulated, so write them into the code"
                                : "keep its .native twin beside it"));
  if (!plan.history_path.empty())
    throw Error(fmt::format("{} is a {}, which has no history of operations", program.info.name, program.info.kind));
  Budget budget = plan.budget;
  if (!budget.runs && !budget.time) budget.time = default_stress_time;

  StressOutcome outcome;
  outcome.cores = usable_cores().size();
  const Stopwatch stopwatch;
  do {
    Child run(Child::WithPipe{}, [&](int pipe) { return run_once(program, pipe); });
    run.wait();
    if (is_interrupted()) break;
    outcome.operations = ++outcome.rounds;
    if (on_progress) on_progress(outcome.rounds);
    if (run.status() == 0) continue;
    const auto [property, explanation] = failure_of(run);
    if (!plan.wanted.has(property)) continue;
    if (outcome.violations.empty()) outcome.explanation = explanation;
    outcome.violations.add(property);
  } while ((outcome.violations.empty() || plan.keeps_going) && outcome.rounds != budget.runs &&
           !budget.is_out_of_time(stopwatch));
  outcome.elapsed = stopwatch.elapsed();
  return outcome;
}

}  // namespace slotcheck
