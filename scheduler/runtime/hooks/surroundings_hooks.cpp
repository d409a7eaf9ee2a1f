// What a thread can learn besides memory: who it is, the time, and random numbers.
#include <pthread.h>
#include <sys/time.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <limits>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::hooks {
namespace {

/// All fibers share one real thread, but must not share its identity. The register's constructor has number 0.
int thread_number() { return is_in_thread() ? 1 + static_cast<int>(Runtime::get().engine().current_thread()) : 0; }

std::chrono::nanoseconds simulated_time() {
  const InHook in_hook;
  warn_of(Warning::clock);
  return Runtime::get().surroundings().read_clock();
}

template <class Number>
Number simulated_random(Number greatest) {
  const InHook in_hook;
  warn_of(Warning::random_numbers);
  Runtime& runtime = Runtime::get();
  return static_cast<Number>(runtime.surroundings().draw(runtime.engine().current_thread())) & greatest;
}

/// `Parts` is a structure of whole seconds and a rest in `Unit`.
template <class Unit, class Parts>
int give_time(Parts* result, const void* code) {
  const std::chrono::nanoseconds time = simulated_time();
  constexpr std::chrono::seconds second{1};
  on_write(result, sizeof *result, code);
  *result = {time / second, time % second / Unit{1}};
  return 0;
}

std::time_t give_seconds(std::time_t* result, const void* code) {
  const std::time_t seconds = simulated_time() / std::chrono::seconds{1};
  if (result == nullptr) return seconds;
  on_write(result, sizeof *result, code);
  return *result = seconds;
}

}  // namespace

extern "C" {

SLOTCHECK_REPLACED_HOOK(pthread_t, pthread_self, (), (), static_cast<pthread_t>(thread_number() + 1))
SLOTCHECK_REPLACED_HOOK(int, gettid, (), (), thread_number() + 1)
SLOTCHECK_REPLACED_HOOK(int, sched_getcpu, (), (), thread_number() % 2)

SLOTCHECK_REPLACED_HOOK(std::int64_t, _ZNSt6chrono3_V212steady_clock3nowEv, (), (), simulated_time().count())
SLOTCHECK_REPLACED_HOOK(std::int64_t, _ZNSt6chrono3_V212system_clock3nowEv, (), (), simulated_time().count())
SLOTCHECK_REPLACED_HOOK(int, clock_gettime, (clockid_t clock, timespec* result), (clock, result),
                        give_time<std::chrono::nanoseconds>(result, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(int, gettimeofday, (timeval * result, void* zone), (result, zone),
                        give_time<std::chrono::microseconds>(result, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(std::time_t, time, (std::time_t * result), (result), give_seconds(result, SLOTCHECK_CALLER))

SLOTCHECK_REPLACED_HOOK(int, rand, (), (), simulated_random(RAND_MAX))
SLOTCHECK_REPLACED_HOOK(long, random, (), (), simulated_random(RAND_MAX))
SLOTCHECK_REPLACED_HOOK(unsigned, _ZNSt13random_device9_M_getvalEv, (void* device), (device),
                        simulated_random(std::numeric_limits<unsigned>::max()))

}  // extern "C"

}  // namespace slotcheck::hooks
