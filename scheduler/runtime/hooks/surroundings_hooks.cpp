// What a thread can learn besides memory: the number of processors, the time, and random numbers.
#include <sys/time.h>
#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <ctime>
#include <limits>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::hooks {
namespace {

/// The same on every machine, so that a token replays on any.
constexpr int processors = 2;

std::chrono::nanoseconds simulated_time(const void* code) {
  const InHook in_hook;
  // The libraries read it for time-outs, and those are tried both ways.
  if (is_users_code(code) && !is_call_in_library_header(code)) warn_of(Warning::clock);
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
  const std::chrono::nanoseconds time = simulated_time(code);
  constexpr std::chrono::seconds second{1};
  give(result, {time / second, time % second / Unit{1}}, code);
  return 0;
}

std::time_t give_seconds(std::time_t* result, const void* code) {
  const std::time_t seconds = simulated_time(code) / std::chrono::seconds{1};
  give(result, seconds, code);
  return seconds;
}

}  // namespace

extern "C" {

SLOTCHECK_INTERPOSED_HOOK_IF(in_current_edition(), int, get_nprocs, (), (), processors)
SLOTCHECK_INTERPOSED_HOOK_IF(in_current_edition() && (name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF),
                             long, sysconf, (int name), (name), processors)

SLOTCHECK_REPLACED_HOOK(std::int64_t, _ZNSt6chrono3_V212steady_clock3nowEv, (), (),
                        simulated_time(SLOTCHECK_CALLER).count())
SLOTCHECK_REPLACED_HOOK(std::int64_t, _ZNSt6chrono3_V212system_clock3nowEv, (), (),
                        simulated_time(SLOTCHECK_CALLER).count())
SLOTCHECK_INTERPOSED_HOOK(int, clock_gettime, (clockid_t clock, timespec* result), (clock, result),
                          give_time<std::chrono::nanoseconds>(result, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, gettimeofday, (timeval * result, void* zone), (result, zone),
                          give_time<std::chrono::microseconds>(result, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(int, timespec_get, (timespec * result, int base), (result, base),
                        give_time<std::chrono::nanoseconds>(result, SLOTCHECK_CALLER) + base)
SLOTCHECK_REPLACED_HOOK(std::clock_t, clock, (), (), simulated_time(SLOTCHECK_CALLER) / std::chrono::microseconds(1))
SLOTCHECK_REPLACED_HOOK(std::time_t, time, (std::time_t * result), (result), give_seconds(result, SLOTCHECK_CALLER))

SLOTCHECK_REPLACED_HOOK(int, rand, (), (), simulated_random(RAND_MAX))
SLOTCHECK_REPLACED_HOOK(long, lrand48, (), (), simulated_random(RAND_MAX))
SLOTCHECK_REPLACED_HOOK(double, drand48, (), (), simulated_random(RAND_MAX) / (RAND_MAX + 1.0))
SLOTCHECK_REPLACED_HOOK(long, random, (), (), simulated_random(RAND_MAX))
SLOTCHECK_REPLACED_HOOK(unsigned, _ZNSt13random_device9_M_getvalEv, (void* device), (device),
                        simulated_random(std::numeric_limits<unsigned>::max()))

}  // extern "C"

}  // namespace slotcheck::hooks
