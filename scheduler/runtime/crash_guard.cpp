#include <slotcheck/scheduler/runtime/crash_guard.hpp>

#include <cxxabi.h>
#include <ucontext.h>

#include <cstdlib>
#include <cstring>
#include <string>
#include <tuple>
#include <utility>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/runtime/user_code.hpp>

namespace slotcheck {
namespace {

constexpr suseconds_t watchdog_tick_microseconds = 250'000;
constexpr unsigned ticks_until_blocked = 8;

/// One past the interrupted instruction, like the return address of a call.
Site interrupted_site(void* context) {
  const mcontext_t& machine = static_cast<ucontext_t*>(context)->uc_mcontext;
  const char* instruction = nullptr;
#if defined(__x86_64__)
  std::memcpy(&instruction, &machine.gregs[REG_RIP], sizeof instruction);
#elif defined(__aarch64__)
  std::memcpy(&instruction, &machine.pc, sizeof instruction);
#endif
  return {instruction == nullptr ? nullptr : instruction + 1};
}

void on_watchdog_tick(Engine& engine) {
  static std::tuple<std::uint64_t, StepCount, unsigned> last_seen;
  static unsigned still_ticks = 0;
  const std::tuple position{engine.executions(), engine.now(), unsigned{heartbeats}};
  still_ticks = in_user_code() && std::exchange(last_seen, position) == position ? still_ticks + 1 : 0;
  if (still_ticks < ticks_until_blocked) return;
  still_ticks = 0;
  leave_user_code();
  engine.stop(Ending::hang, "was blocked for two seconds in a call that is not simulated", {});
}

void on_signal(int signal, siginfo_t* /*details*/, void* context) {
  Engine* const engine = Engine::running();
  if (signal == SIGALRM) {
    if (engine != nullptr) on_watchdog_tick(*engine);
    return;
  }
  if (engine == nullptr) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  const Site site = in_user_code() ? interrupted_site(context) : Site{accessing_for};
  leave_user_code();
  // The fiber is abandoned, so the text must not be its to free.
  static std::string cause;
  engine->stop(Ending::crash, cause.assign("got the signal: ").append(strsignal(signal)), site);
}

[[noreturn]] void on_terminate() {
  leave_user_code();
  Engine* const engine = Engine::running();
  if (engine == nullptr) std::abort();
  static std::string cause;
  cause = "called std::terminate, as happens when a std::thread is destroyed without being joined";
  if (std::current_exception() != nullptr) {
    cause = "threw an exception that nothing caught, or out of a noexcept function";
    try {
      throw;
    } catch (const std::exception& error) {
      cause.append(": ").append(error.what());
    } catch (...) {
    }
    // The C++ library has caught the exception, and nothing else will ever let go of it.
    abi::__cxa_end_catch();
  }
  engine->stop(Ending::crash, cause, {});
}

}  // namespace

CrashGuard::CrashGuard() : outer_terminate_(std::set_terminate(on_terminate)) {
  // A fiber that has overflowed its stack has no room for the handler.
  static std::array<char, 1U << 18U> handler_stack;
  const stack_t stack{handler_stack.data(), 0, handler_stack.size()};
  sigaltstack(&stack, &outer_stack_);

  struct sigaction action {};
  action.sa_sigaction = on_signal;
  // The handler leaves by a context switch, which would not unblock the signal.
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
  for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &action, &outer_actions_[at]);

  const itimerval ticks{{0, watchdog_tick_microseconds}, {0, watchdog_tick_microseconds}};
  setitimer(ITIMER_REAL, &ticks, &outer_timer_);
}

CrashGuard::~CrashGuard() {
  setitimer(ITIMER_REAL, &outer_timer_, nullptr);
  for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &outer_actions_[at], nullptr);
  sigaltstack(&outer_stack_, nullptr);
  std::set_terminate(outer_terminate_);
}

}  // namespace slotcheck
