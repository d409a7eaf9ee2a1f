#include <slotcheck/scheduler/runtime/crash_guard.hpp>

#include <cxxabi.h>
#include <ucontext.h>

#include <cstdlib>
#include <cstring>
#include <string>
#include <tuple>
#include <utility>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/trapped_fences.hpp>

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

void on_watchdog_tick(Engine& engine, Site interrupted) {
  static std::tuple<std::uint64_t, StepCount, unsigned> last_seen;
  static unsigned still_ticks = 0;
  const std::tuple position{engine.executions(), engine.now(), unsigned{heartbeats}};
  still_ticks = in_user_code() && std::exchange(last_seen, position) == position ? still_ticks + 1 : 0;
  if (still_ticks < ticks_until_blocked) return;
  still_ticks = 0;
  leave_user_code();
  engine.stop(Ending::abandoned, "a call that is not simulated, and that blocked for two seconds",
              Runtime::get().site(interrupted.code, Deed::none));
}

void on_signal(int signal, siginfo_t* /*details*/, void* context) {
  Engine* const engine = Engine::running();
  if (signal == SIGALRM) {
    if (engine != nullptr) on_watchdog_tick(*engine, interrupted_site(context));
    return;
  }
  if (signal == SIGTRAP && pass_trapped_fence(context)) return;
  if (engine == nullptr) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  const void* const code = in_user_code() ? interrupted_site(context).code : accessing_for;
  leave_user_code();
  const Site site = code == nullptr ? Site{} : Runtime::get().site(code, Deed::none);
  // The fiber is abandoned, so the text must not be its to free.
  static std::string cause;
  engine->stop(Ending::crash, cause.assign("got the signal: ").append(strsignal(signal)), site);
}

[[noreturn]] void on_terminate() {
  const bool was_in_user_code = in_user_code();
  leave_user_code();
  Engine* const engine = Engine::running();
  if (engine == nullptr) std::abort();
  static std::string cause;
  cause = "called std::terminate, as happens when a std::thread is destroyed without being joined";
  const bool has_exception = std::current_exception() != nullptr;
  if (has_exception) {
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
  // An exception is blamed on where it was thrown.
  const bool has_caller = was_in_user_code && !has_exception;
  engine->stop(Ending::crash, cause,
               has_caller ? Runtime::get().site(__builtin_return_address(0), Deed::none) : Site{});
}

}  // namespace

CrashGuard::CrashGuard() : outer_terminate_(std::set_terminate(on_terminate)) {
  ++living_;
  // A fiber that has overflowed its stack has no room for the handler.
  static std::array<char, 1U << 18U> handler_stack;
  const stack_t stack{handler_stack.data(), 0, handler_stack.size()};
  sigaltstack(&stack, &outer_stack_);

  struct sigaction action {};
  action.sa_sigaction = on_signal;
  // The handler leaves by a context switch, which would not unblock the signal.
  for (std::size_t at = 0; at < signals.size(); ++at) {
    // A trapped fence comes back after other threads have run, so its handler needs the fiber's own stack.
    action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_RESTART | (signals[at] == SIGTRAP ? 0 : SA_ONSTACK);
    sigaction(signals[at], &action, &outer_actions_[at]);
  }

  const itimerval ticks{{0, watchdog_tick_microseconds}, {0, watchdog_tick_microseconds}};
  setitimer(ITIMER_REAL, &ticks, &outer_timer_);
}

CrashGuard::~CrashGuard() {
  --living_;
  setitimer(ITIMER_REAL, &outer_timer_, nullptr);
  for (std::size_t at = 0; at < signals.size(); ++at) sigaction(signals[at], &outer_actions_[at], nullptr);
  sigaltstack(&outer_stack_, nullptr);
  std::set_terminate(outer_terminate_);
}

}  // namespace slotcheck
