// Yields and sleeps, ways of ending the program, and the calls that cannot be simulated.
#include <fmt/format.h>
#include <linux/futex.h>
#include <sys/syscall.h>

#include <ctime>
#include <string>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::hooks {
namespace {

/// It counts as a block, since the loop that calls it may be in code without instrumentation.
int yield_instead(const void* code) {
  const InHook in_hook;
  Runtime::get().count_block(code);
  if (!Runtime::get().is_constructing()) Runtime::get().yield();
  return 0;
}

/// The fiber is abandoned, so the text must not be its to free.
[[noreturn]] void stop_with(Ending ending, const char* prefix, const char* detail, const void* code) {
  in_user_code = false;
  static std::string cause;
  cause = fmt::format("{}{}", prefix, detail);
  Runtime::get().stop(ending, cause, code);
}

}  // namespace

#define SLOTCHECK_YIELD_HOOK(name, parameters, arguments) \
  SLOTCHECK_REPLACED_HOOK(int, name, parameters, arguments, yield_instead(SLOTCHECK_CALLER))

// No function here takes more than six arguments, all in integer registers, so one signature can pass any of them on.
#define SLOTCHECK_REFUSED_HOOK(name, what)                                                       \
  long __real_##name(long, long, long, long, long, long);                                        \
  long __wrap_##name(long first, long second, long third, long fourth, long fifth, long sixth) { \
    if (in_user_code) Runtime::get().refuse(what, SLOTCHECK_CALLER);                             \
    return __real_##name(first, second, third, fourth, fifth, sixth);                            \
  }

#define SLOTCHECK_EXIT_HOOK(name)                                                   \
  [[noreturn]] void __real_##name(int status);                                      \
  [[noreturn]] void __wrap_##name(int status) {                                     \
    if (in_user_code) stop_with(Ending::crash, "called ", #name, SLOTCHECK_CALLER); \
    __real_##name(status);                                                          \
  }

extern "C" {

SLOTCHECK_YIELD_HOOK(sched_yield, (), ())
SLOTCHECK_YIELD_HOOK(sleep, (unsigned seconds), (seconds))
SLOTCHECK_YIELD_HOOK(usleep, (unsigned microseconds), (microseconds))
SLOTCHECK_YIELD_HOOK(nanosleep, (const timespec* length, timespec* rest), (length, rest))
SLOTCHECK_YIELD_HOOK(clock_nanosleep, (clockid_t clock, int flags, const timespec* length, timespec* rest),
                     (clock, flags, length, rest))

SLOTCHECK_REFUSED_HOOK(pthread_create, "a thread of its own")
SLOTCHECK_REFUSED_HOOK(_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE,
                       "a std::thread of its own")
SLOTCHECK_REFUSED_HOOK(_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE, "std::condition_variable")
SLOTCHECK_REFUSED_HOOK(pthread_cond_wait, "a condition variable")
SLOTCHECK_REFUSED_HOOK(pthread_cond_timedwait, "a condition variable")
SLOTCHECK_REFUSED_HOOK(pthread_cond_clockwait, "a condition variable")
SLOTCHECK_REFUSED_HOOK(pthread_rwlock_clockrdlock, "a shared mutex with a timeout")
SLOTCHECK_REFUSED_HOOK(pthread_rwlock_clockwrlock, "a shared mutex with a timeout")
SLOTCHECK_REFUSED_HOOK(pthread_once, "std::call_once or pthread_once")
SLOTCHECK_REFUSED_HOOK(pthread_setspecific, "pthread_setspecific")
SLOTCHECK_REFUSED_HOOK(mprotect, "mprotect")
SLOTCHECK_REFUSED_HOOK(pthread_barrier_wait, "a POSIX barrier")
SLOTCHECK_REFUSED_HOOK(sem_wait, "a POSIX semaphore")
SLOTCHECK_REFUSED_HOOK(sem_trywait, "a POSIX semaphore")
SLOTCHECK_REFUSED_HOOK(sem_post, "a POSIX semaphore")

SLOTCHECK_EXIT_HOOK(exit)
SLOTCHECK_EXIT_HOOK(_exit)
SLOTCHECK_EXIT_HOOK(_Exit)
SLOTCHECK_EXIT_HOOK(quick_exit)

[[noreturn]] void __real_abort();
[[noreturn]] void __wrap_abort() {
  if (in_user_code) stop_with(Ending::crash, "called ", "abort", SLOTCHECK_CALLER);
  __real_abort();
}

[[noreturn]] void __real___assert_fail(const char* assertion, const char* file, unsigned line, const char* function);
[[noreturn]] void __wrap___assert_fail(const char* assertion, const char* file, unsigned line, const char* function) {
  if (in_user_code) stop_with(Ending::assertion, "failed the assertion ", assertion, SLOTCHECK_CALLER);
  __real___assert_fail(assertion, file, line, function);
}

/// Remembers where the exception came from, in case nothing catches it.
[[noreturn]] void __real___cxa_throw(void* exception, void* type, void (*destroy)(void*));
[[noreturn]] void __wrap___cxa_throw(void* exception, void* type, void (*destroy)(void*)) {
  if (in_user_code) Runtime::get().engine().expect_exception_from({SLOTCHECK_CALLER});
  __real___cxa_throw(exception, type, destroy);
}

long __real_syscall(long number, long, long, long, long, long, long);
long __wrap_syscall(long number, long first, long second, long third, long fourth, long fifth, long sixth) {
  if (!in_user_code) return __real_syscall(number, first, second, third, fourth, fifth, sixth);
  if (number != SYS_futex) Runtime::get().refuse("a raw system call, such as membarrier", SLOTCHECK_CALLER);
  const long command = second & FUTEX_CMD_MASK;
  if (command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET) {
    const InHook in_hook;
    warn_of(Warning::futex);
  }
  return yield_instead(SLOTCHECK_CALLER);
}

}  // extern "C"

}  // namespace slotcheck::hooks
