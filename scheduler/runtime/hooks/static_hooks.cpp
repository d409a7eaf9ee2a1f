// A function's static variables are initialised again in each execution, as they are put back with all the others.
#include <cstdint>

#include <slotcheck/scheduler/runtime/first_edition.hpp>
#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/locks.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck::hooks {

extern "C" {
std::uint8_t __tsan_atomic8_load(const volatile std::uint8_t* target, int order);
void __tsan_atomic8_store(volatile std::uint8_t* target, std::uint8_t value, int order);
}

namespace {

// Compiled code tests the guard's first byte by itself, and leaves the others to the runtime.
const void* once_flag_in(const std::uint8_t* guard) { return guard + sizeof(SyncWord::Value); }

void call_old_lock(first_edition::LockCall call, const std::uint8_t* guard, const void* code) {
  with_runtime([&](Runtime& runtime) { call_lock(runtime, call, guard, {}, code); });
}

int acquire_guard(std::uint8_t* guard, const void* code) {
  if (in_current_edition())
    return with_runtime([&](Runtime& runtime) { return begin_once(runtime, once_flag_in(guard), code) ? 1 : 0; });
  call_old_lock(first_edition::LockCall::lock, guard, code);
  if (__tsan_atomic8_load(guard, __ATOMIC_ACQUIRE) == 0) return 1;
  call_old_lock(first_edition::LockCall::unlock, guard, code);
  return 0;
}

void release_guard(std::uint8_t* guard, bool has_succeeded, const void* code) {
  if (!in_current_edition()) {
    if (!has_succeeded) return;
    __tsan_atomic8_store(guard, 1, __ATOMIC_RELEASE);
    return call_old_lock(first_edition::LockCall::unlock, guard, code);
  }
  with_runtime([&](Runtime& runtime) {
    if (has_succeeded && runtime.is_alone()) {
      runtime.before_real_atomic({guard, 1}, AccessKind::store, code);
      *guard = 1;
    } else if (has_succeeded) {
      const Site where = runtime.site(code, Deed::internal);
      const PieceId piece = runtime.claim_piece({guard, 1}, where);
      runtime.engine().store({where, runtime.location_of(piece), AccessKind::store, Order::release}, 1);
    }
    end_once(runtime, once_flag_in(guard), has_succeeded, code);
  });
}

using Destructor = void (*)(void*);

int add_destructor(void (Threads::*add)(Threads::Call), Destructor destroy, void* object) {
  with_runtime([&](Runtime& runtime) {
    if (!runtime.is_first_edition()) (runtime.threads().*add)({destroy, object});
  });
  return 0;
}

}  // namespace

extern "C" {

SLOTCHECK_REPLACED_HOOK(int, __cxa_guard_acquire, (std::uint8_t * guard), (guard),
                        acquire_guard(guard, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(void, __cxa_guard_release, (std::uint8_t * guard), (guard),
                        release_guard(guard, true, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(void, __cxa_guard_abort, (std::uint8_t * guard), (guard),
                        release_guard(guard, false, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(int, __cxa_atexit, (Destructor destroy, void* object, void* library),
                        (destroy, object, library), add_destructor(&Threads::at_exit, destroy, object))
SLOTCHECK_REPLACED_HOOK(int, __cxa_thread_atexit, (Destructor destroy, void* object, void* library),
                        (destroy, object, library), add_destructor(&Threads::at_thread_exit, destroy, object))

}  // extern "C"

}  // namespace slotcheck::hooks
