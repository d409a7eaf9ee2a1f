#include <slotcheck/harness/cli/break_at.hpp>

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include <slotcheck/harness/analysis/site_orders.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>

// The script for gdb reads these: the return address in the user's frame, and how many calls are inlined there.
extern "C" {
[[gnu::used]] std::uintptr_t slotcheck_break_address = 0;
[[gnu::used]] std::uintptr_t slotcheck_break_inlined_calls = 0;
}

namespace slotcheck::cli {
namespace {

constexpr const char* mark_of_debugger = "SLOTCHECK_IS_UNDER_GDB";

/// A trapped fence is a breakpoint of slotcheck's own, and so is passed on. The stop is a signal that nothing else
/// uses.
constexpr std::string_view debugger_script = R"(set pagination off
handle SIGURG stop print nopass
handle SIGALRM nostop noprint pass
run
while $_thread != 0 && $_siginfo.si_signo == 5
  signal SIGTRAP
end
while (unsigned long) $pc != *(unsigned long*) &slotcheck_break_address
  up-silently
end
up-silently *(int*) &slotcheck_break_inlined_calls
frame
)";

void stop_for_debugger() { std::raise(SIGURG); }

[[noreturn]] void become_debugger(const Arguments& arguments) {
  const int script = memfd_create("slotcheck-gdb", 0);
  if (write(script, debugger_script.data(), debugger_script.size()) == std::ssize(debugger_script)) {
    std::vector<std::string> command{"gdb",    "--quiet",       "--command", fmt::format("/proc/self/fd/{}", script),
                                     "--args", own_executable()};
    command.insert(command.end(), arguments.words.begin(), arguments.words.end());
    setenv(mark_of_debugger, "1", 1);
    replace_process(command);
  }
  throw Error("--break-at needs gdb on the PATH; on Debian or Ubuntu: sudo apt-get install gdb");
}

}  // namespace

ExitStatus break_at_step(const Arguments& arguments, const Scenario& scenario, const Story& story) {
  if (story.steps.empty()) throw Error("--break-at needs a step, and this failure comes before the first");
  const auto at = static_cast<StepCount>(arguments.number("break-at", 1, story.steps.size()).value() - 1);
  const StoryStep& step = story.steps[at];
  if (step.site.return_address == nullptr)
    throw Error(fmt::format(
        "step {} is not made by a line of compiled code with debug information, so gdb cannot stop there", at + 1));
  if (arguments.has("json") || arguments.operands.front() == "-")
    throw Error("--break-at gives the terminal to gdb, so it takes neither --json nor a token on standard input");
  if (std::getenv(mark_of_debugger) == nullptr) become_debugger(arguments);

  const Reproducer& reproducer = story.reproducer;
  const std::unique_ptr<Simulation> simulation =
      simulation_of(scenario, reproducer.rules, reproducer.workload.version == 1);
  const auto replay_with = [&](const std::function<void()>& at_step) {
    simulation->engine().call_at_step(at, at_step);
    Replay replay(reproducer.schedule);
    simulation->run(reproducer.workload, replay, Tracing::on);
  };
  slotcheck_break_address = reinterpret_cast<std::uintptr_t>(step.site.return_address);
  slotcheck_break_inlined_calls = step.site.inlined_calls;
  print_line(fmt::format("Step {}: {}: {}", at + 1, story.threads[step.thread].title, step.action()));
  if (step.kind != AccessKind::store || step.order != Order::plain || !step.deed.empty()) {
    replay_with(stop_for_debugger);
    return ExitStatus::violation;
  }
  // By the time a plain store is a step, its thread has moved on. So the stop is at the hook that announced it.
  std::uint64_t announcement = 0;
  replay_with([&] { announcement = Runtime::get().last_announcement_of(static_cast<ThreadId>(step.thread)); });
  Runtime::get().call_at_announced_write(announcement, stop_for_debugger);
  replay_with([] {});
  return ExitStatus::violation;
}

}  // namespace slotcheck::cli
