// Mutexes, shared mutexes, spin locks and the locks that the C++ runtime takes by itself.
#include <pthread.h>

#include <cerrno>
#include <cstdint>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {
namespace {

/// A wait with a timeout is an attempt, since the time may always run out first.
enum class LockCall : std::uint8_t { lock, attempt, lock_shared, attempt_shared, unlock };

bool perform(LockCall call, Lock lock) {
  switch (call) {
    case LockCall::attempt:
      return lock.try_lock();
    case LockCall::attempt_shared:
      return lock.try_lock_shared();
    case LockCall::lock:
      lock.lock();
      break;
    case LockCall::lock_shared:
      lock.lock_shared();
      break;
    case LockCall::unlock:
      lock.unlock_any();
  }
  return true;
}

bool is_recursive(const pthread_mutex_t* mutex) { return (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE; }
bool is_recursive(const volatile void* /*other_lock*/) { return false; }

template <class LockType>
bool simulate(LockCall call, LockType* address, const void* code) {
  const InHook in_hook;
  Runtime& runtime = Runtime::get();
  const void* const key = const_cast<const void*>(static_cast<const volatile void*>(address));
  const ThreadId self = runtime.engine().current_thread();
  if (Runtime::LockState& state = runtime.lock_state(key); state.depth != 0 && state.owner == self) {
    state.depth += call == LockCall::unlock ? -1 : 1;
    if (state.depth != 0) return true;
  }
  const bool has_succeeded = perform(call, runtime.lock_at(key, code));
  if (has_succeeded && call != LockCall::unlock && is_recursive(address)) {
    Runtime::LockState& state = runtime.lock_state(key);
    state.owner = self;
    state.depth = 1;
  }
  return has_succeeded;
}

/// libstdc++ guards the atomic functions on `std::shared_ptr` with a pool of mutexes.
const char shared_pointer_lock = 0;

}  // namespace

#define SLOTCHECK_LOCK_HOOK(name, call, failure, parameters, arguments)      \
  int __real_##name parameters;                                              \
  int __wrap_##name parameters {                                             \
    if (!is_in_thread()) return __real_##name arguments;                     \
    return simulate(LockCall::call, lock, SLOTCHECK_CALLER) ? 0 : (failure); \
  }

#define SLOTCHECK_SHARED_POINTER_HOOK(name, call, parameters, arguments) \
  void __real_##name parameters;                                         \
  void __wrap_##name parameters {                                        \
    if (!is_in_thread()) return __real_##name arguments;                 \
    simulate(LockCall::call, &shared_pointer_lock, SLOTCHECK_CALLER);    \
  }

extern "C" {

SLOTCHECK_LOCK_HOOK(pthread_mutex_lock, lock, 0, (pthread_mutex_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_mutex_trylock, attempt, EBUSY, (pthread_mutex_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_mutex_timedlock, attempt, ETIMEDOUT, (pthread_mutex_t * lock, const timespec* end),
                    (lock, end))
SLOTCHECK_LOCK_HOOK(pthread_mutex_clocklock, attempt, ETIMEDOUT,
                    (pthread_mutex_t * lock, clockid_t clock, const timespec* end), (lock, clock, end))
SLOTCHECK_LOCK_HOOK(pthread_mutex_unlock, unlock, 0, (pthread_mutex_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_rwlock_wrlock, lock, 0, (pthread_rwlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_rwlock_trywrlock, attempt, EBUSY, (pthread_rwlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_rwlock_rdlock, lock_shared, 0, (pthread_rwlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_rwlock_tryrdlock, attempt_shared, EBUSY, (pthread_rwlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_rwlock_unlock, unlock, 0, (pthread_rwlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_spin_lock, lock, 0, (pthread_spinlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_spin_trylock, attempt, EBUSY, (pthread_spinlock_t * lock), (lock))
SLOTCHECK_LOCK_HOOK(pthread_spin_unlock, unlock, 0, (pthread_spinlock_t * lock), (lock))

// The constructors and the destructor of std::_Sp_locker.
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerC1EPKv, lock, (void* self, const void* first), (self, first))
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerC1EPKvS1_, lock, (void* self, const void* first, const void* second),
                              (self, first, second))
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerD1Ev, unlock, (void* self), (self))

// A function's static variables are initialised again in each execution, as they are put back with all the others.
int __real___cxa_guard_acquire(char* guard);
void __real___cxa_guard_release(char* guard);
int __real___cxa_atexit(void (*destroy)(void*), void* object, void* library);
std::uint8_t __tsan_atomic8_load(const volatile std::uint8_t* target, int order);
void __tsan_atomic8_store(volatile std::uint8_t* target, std::uint8_t value, int order);

int __wrap___cxa_guard_acquire(char* guard) {
  if (!in_user_code) return __real___cxa_guard_acquire(guard);
  if (is_in_thread()) simulate(LockCall::lock, guard, SLOTCHECK_CALLER);
  if (__tsan_atomic8_load(reinterpret_cast<std::uint8_t*>(guard), __ATOMIC_ACQUIRE) == 0) return 1;
  if (is_in_thread()) simulate(LockCall::unlock, guard, SLOTCHECK_CALLER);
  return 0;
}

void __wrap___cxa_guard_release(char* guard) {
  if (!in_user_code) return __real___cxa_guard_release(guard);
  __tsan_atomic8_store(reinterpret_cast<std::uint8_t*>(guard), 1, __ATOMIC_RELEASE);
  if (is_in_thread()) simulate(LockCall::unlock, guard, SLOTCHECK_CALLER);
}

int __wrap___cxa_atexit(void (*destroy)(void*), void* object, void* library) {
  return in_user_code ? 0 : __real___cxa_atexit(destroy, object, library);
}

}  // extern "C"

}  // namespace slotcheck::hooks
