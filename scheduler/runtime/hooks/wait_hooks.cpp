// Condition variables, barriers, futexes, yields and sleeps.
#include <linux/futex.h>
#include <sys/syscall.h>

#include <algorithm>

#include <slotcheck/scheduler/runtime/hooks/sync_hook.hpp>
#include <slotcheck/scheduler/runtime/waiting.hpp>

namespace slotcheck::hooks {
namespace {

int wait_on(pthread_cond_t* condition, pthread_mutex_t* mutex, Patience patience, const void* code) {
  return with_runtime([&](Runtime& runtime) {
    return runtime.waiting().wait_on_condition(condition, mutex, kind_of(mutex), patience, code);
  });
}

int notify(pthread_cond_t* condition, std::uint32_t count, const void* code) {
  if (in_current_edition())
    with_runtime([&](Runtime& runtime) { runtime.waiting().notify_condition(condition, count, code); });
  return 0;
}

int arrive(pthread_barrier_t* barrier, const void* code) {
  return with_runtime([&](Runtime& runtime) {
    return runtime.waiting().arrive_at_barrier(barrier, code) ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
  });
}

/// It counts as a block, since the loop that calls it may be in code without instrumentation.
int sleep_until(std::chrono::nanoseconds end, const void* code) {
  with_runtime([&](Runtime& runtime) {
    if (runtime.count_block()) runtime.check_for_hang(code);
    runtime.yield(code);
    if (!runtime.is_first_edition()) runtime.surroundings().advance_to(end);
  });
  return 0;
}
std::chrono::nanoseconds after(std::chrono::nanoseconds length) { return Runtime::get().surroundings().now() + length; }
int sleep_for(std::chrono::nanoseconds length, const void* code) { return sleep_until(after(length), code); }

long call_futex(const void* word, long operation, std::uint32_t value, Deadline time, std::uint32_t mask,
                const void* code) {
  if (!in_current_edition()) return sleep_for({}, code);
  const long command = operation & FUTEX_CMD_MASK;
  const bool has_mask = command == FUTEX_WAIT_BITSET || command == FUTEX_WAKE_BITSET;
  if (has_mask ? mask != FUTEX_BITSET_MATCH_ANY : command != FUTEX_WAIT && command != FUTEX_WAKE)
    Runtime::get().refuse("a futex operation other than a plain wait or wake", code);
  if (command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET)
    return with_runtime(
        [&](Runtime& runtime) { return runtime.waiting().wake_futex(word, std::max(value, 1U), code); });
  const Patience patience = time == nullptr || has_mask ? until(time) : Patience::until(after(time_in(*time)));
  return result_in_errno(
      with_runtime([&](Runtime& runtime) { return runtime.waiting().wait_on_futex(word, value, patience, code); }));
}

}  // namespace

extern "C" {

SLOTCHECK_SYNC_HOOK(pthread_cond_wait, (pthread_cond_t * object, pthread_mutex_t* mutex), (object, mutex),
                    wait_on(object, mutex, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(pthread_cond_timedwait, (pthread_cond_t * object, pthread_mutex_t* mutex, Deadline end),
                    (object, mutex, end), wait_on(object, mutex, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_cond_clockwait,
                    (pthread_cond_t * object, pthread_mutex_t* mutex, clockid_t clock, Deadline end),
                    (object, mutex, clock, end), wait_on(object, mutex, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_cond_signal, (pthread_cond_t * object), (object), notify(object, 1, code))
SLOTCHECK_SYNC_HOOK(pthread_cond_broadcast, (pthread_cond_t * object), (object),
                    notify(object, Waiting::everybody, code))
SLOTCHECK_SYNC_HOOK(pthread_cond_destroy, (pthread_cond_t * object), (object), 0)

SLOTCHECK_SYNC_HOOK(cnd_wait, (pthread_cond_t * object, pthread_mutex_t* mutex), (object, mutex),
                    c11_result(wait_on(object, mutex, Patience::unlimited(), code)))
SLOTCHECK_SYNC_HOOK(cnd_timedwait, (pthread_cond_t * object, pthread_mutex_t* mutex, Deadline end),
                    (object, mutex, end), c11_result(wait_on(object, mutex, until(end), code)))
SLOTCHECK_SYNC_HOOK(cnd_signal, (pthread_cond_t * object), (object), notify(object, 1, code))
SLOTCHECK_SYNC_HOOK(cnd_broadcast, (pthread_cond_t * object), (object), notify(object, Waiting::everybody, code))
SLOTCHECK_SYNC_HOOK(cnd_destroy, (pthread_cond_t * object), (object), 0)

SLOTCHECK_SYNC_HOOK(pthread_barrier_init, (pthread_barrier_t * object, const void* attributes, unsigned count),
                    (object, attributes, count), count == 0 ? EINVAL : initialise(object, count, code))
SLOTCHECK_SYNC_HOOK(pthread_barrier_wait, (pthread_barrier_t * object), (object), arrive(object, code))
SLOTCHECK_SYNC_HOOK(pthread_barrier_destroy, (pthread_barrier_t * object), (object), 0)

SLOTCHECK_INTERPOSED_HOOK(int, sched_yield, (), (), sleep_for({}, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, thrd_yield, (), (), sleep_for({}, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, sleep, (unsigned seconds), (seconds),
                          sleep_for(std::chrono::seconds(seconds), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, usleep, (unsigned length), (length),
                          sleep_for(std::chrono::microseconds(length), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, nanosleep, (Deadline length, timespec* rest), (length, rest),
                          sleep_for(time_in(*length), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, thrd_sleep, (Deadline length, timespec* rest), (length, rest),
                          sleep_for(time_in(*length), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, clock_nanosleep, (clockid_t clock, int flags, Deadline time, timespec* rest),
                          (clock, flags, time, rest),
                          ((flags & TIMER_ABSTIME) != 0 ? sleep_until : sleep_for)(time_in(*time), SLOTCHECK_CALLER))

int __wrap_gettid();

// The arguments of a system call are all in integer registers, but for the last on x86, so one signature takes any.
SLOTCHECK_INTERPOSER(long, syscall,
                     (long number, void* first, long second, long third, void* fourth, long fifth, long sixth)) {
  if (!in_user_code()) return SLOTCHECK_REAL(syscall)(number, first, second, third, fourth, fifth, sixth);
  if (number == SYS_gettid) return __wrap_gettid();
  if (number == SYS_sched_yield) return sleep_for({}, SLOTCHECK_CALLER);
  if (number != SYS_futex) Runtime::get().refuse("a raw system call, such as membarrier", SLOTCHECK_CALLER);
  return call_futex(first, second, static_cast<std::uint32_t>(third), static_cast<Deadline>(fourth),
                    static_cast<std::uint32_t>(sixth), SLOTCHECK_CALLER);
}

}  // extern "C"

}  // namespace slotcheck::hooks
