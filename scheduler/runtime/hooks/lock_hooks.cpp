// Mutexes, shared mutexes, spin locks, semaphores, once-flags, and the locks that the C++ runtime takes by itself.
#include <pthread.h>
#include <semaphore.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdint>

#include <slotcheck/scheduler/runtime/first_edition.hpp>
#include <slotcheck/scheduler/runtime/hooks/sync_hook.hpp>

namespace slotcheck::hooks {
namespace {

using first_edition::LockCall;

template <class LockType>
int lock(LockType* address, Patience patience, const void* code) {
  return with_runtime([&](Runtime& runtime) {
    if (!runtime.is_first_edition()) return lock_mutex(runtime, address, kind_of(address), patience, code);
    const LockCall call = patience.kind == Patience::Kind::unlimited ? LockCall::lock : LockCall::attempt;
    if (call_lock(
            runtime, call, address, [&] { return kind_of(address) == MutexKind::recursive; }, code))
      return 0;
    return patience.kind == Patience::Kind::none ? EBUSY : ETIMEDOUT;
  });
}

template <class LockType>
int unlock(LockType* address, const void* code) {
  return with_runtime([&](Runtime& runtime) {
    if (runtime.is_first_edition()) return call_lock(runtime, LockCall::unlock, address, {}, code) ? 0 : EPERM;
    if constexpr (std::is_same_v<LockType, pthread_rwlock_t>) return unlock_shared_mutex(runtime, address, code);
    return unlock_mutex(runtime, address, kind_of(address), code);
  });
}

int lock_shared(pthread_rwlock_t* address, Patience patience, const void* code) {
  return with_runtime([&](Runtime& runtime) {
    if (!runtime.is_first_edition()) return lock_for_reading(runtime, address, patience, code);
    const LockCall call = patience.kind == Patience::Kind::none ? LockCall::attempt_shared : LockCall::lock_shared;
    return call_lock(runtime, call, address, {}, code) ? 0 : EBUSY;
  });
}

int take(sem_t* semaphore, Patience patience, const void* code) {
  return result_in_errno(
      with_runtime([&](Runtime& runtime) { return take_semaphore(runtime, semaphore, patience, code); }));
}

int post(sem_t* semaphore, const void* code) {
  with_runtime([&](Runtime& runtime) { post_semaphore(runtime, semaphore, code); });
  return 0;
}

int give_count(sem_t* semaphore, int* count, const void* code) {
  const Word value = with_runtime([&](Runtime& runtime) {
    return SyncWord(runtime, semaphore, code)
        .update_newest(Deed::internal, Order::relaxed, {Update::Function::add, 0})
        .old;
  });
  give(count, static_cast<int>(value), code);
  return 0;
}

int run_once(const void* flag, void (*routine)(), const void* code) {
  if (!with_runtime([&](Runtime& runtime) { return begin_once(runtime, flag, code); })) return 0;
  // If the routine throws, another caller gets its turn.
  struct Conclusion {
    const void* flag;
    const void* code;
    bool has_succeeded = false;
    ~Conclusion() {
      with_runtime([&](Runtime& runtime) { end_once(runtime, flag, has_succeeded, code); });
    }
  } conclusion{flag, code};
  routine();
  conclusion.has_succeeded = true;
  return 0;
}

/// libstdc++ guards the atomic functions on `std::shared_ptr` with a pool of mutexes.
std::uint32_t shared_pointer_lock = 0;

/// Boost.Atomic has a pool too, for atomics that are too wide for the processor. It picks by the address.
std::array<std::uint32_t, 61> boost_locks{};
void* lock_in_boost_pool(std::uintptr_t address, const void* code) {
  std::uint32_t* const chosen = &boost_locks[address % boost_locks.size()];
  if (in_user_code()) lock(chosen, Patience::unlimited(), code);
  while (!in_user_code() && std::atomic_ref(*chosen).exchange(1) != 0) sched_yield();
  return chosen;
}

}  // namespace

#define SLOTCHECK_SHARED_POINTER_HOOK(name, parameters, arguments, simulated) \
  SLOTCHECK_REPLACED_HOOK(void, name, parameters, arguments, static_cast<void>(simulated))

extern "C" {

SLOTCHECK_SYNC_HOOK(pthread_mutex_lock, (pthread_mutex_t * object), (object), lock(object, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(pthread_mutex_trylock, (pthread_mutex_t * object), (object), lock(object, Patience::none(), code))
SLOTCHECK_SYNC_HOOK(pthread_mutex_timedlock, (pthread_mutex_t * object, Deadline end), (object, end),
                    lock(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_mutex_clocklock, (pthread_mutex_t * object, clockid_t clock, Deadline end),
                    (object, clock, end), lock(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_mutex_unlock, (pthread_mutex_t * object), (object), unlock(object, code))
SLOTCHECK_SYNC_HOOK(pthread_mutex_destroy, (pthread_mutex_t * object), (object), 0)

SLOTCHECK_SYNC_HOOK(mtx_lock, (pthread_mutex_t * object), (object),
                    c11_result(lock(object, Patience::unlimited(), code)))
SLOTCHECK_SYNC_HOOK(mtx_trylock, (pthread_mutex_t * object), (object), c11_result(lock(object, Patience::none(), code)))
SLOTCHECK_SYNC_HOOK(mtx_timedlock, (pthread_mutex_t * object, Deadline end), (object, end),
                    c11_result(lock(object, until(end), code)))
SLOTCHECK_SYNC_HOOK(mtx_unlock, (pthread_mutex_t * object), (object), c11_result(unlock(object, code)))
SLOTCHECK_SYNC_HOOK(mtx_destroy, (pthread_mutex_t * object), (object), 0)

SLOTCHECK_SYNC_HOOK(pthread_rwlock_wrlock, (pthread_rwlock_t * object), (object),
                    lock(object, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_trywrlock, (pthread_rwlock_t * object), (object),
                    lock(object, Patience::none(), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_timedwrlock, (pthread_rwlock_t * object, Deadline end), (object, end),
                    lock(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_clockwrlock, (pthread_rwlock_t * object, clockid_t clock, Deadline end),
                    (object, clock, end), lock(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_rdlock, (pthread_rwlock_t * object), (object),
                    lock_shared(object, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_tryrdlock, (pthread_rwlock_t * object), (object),
                    lock_shared(object, Patience::none(), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_timedrdlock, (pthread_rwlock_t * object, Deadline end), (object, end),
                    lock_shared(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_clockrdlock, (pthread_rwlock_t * object, clockid_t clock, Deadline end),
                    (object, clock, end), lock_shared(object, until(end), code))
SLOTCHECK_SYNC_HOOK(pthread_rwlock_unlock, (pthread_rwlock_t * object), (object), unlock(object, code))

// On x86 the C library marks a free spin lock with 1.
SLOTCHECK_SYNC_HOOK(pthread_spin_init, (pthread_spinlock_t * object, int sharing), (object, sharing),
                    initialise(object, 0, code))
SLOTCHECK_SYNC_HOOK(pthread_spin_lock, (pthread_spinlock_t * object), (object),
                    lock(object, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(pthread_spin_trylock, (pthread_spinlock_t * object), (object), lock(object, Patience::none(), code))
SLOTCHECK_SYNC_HOOK(pthread_spin_unlock, (pthread_spinlock_t * object), (object), unlock(object, code))

SLOTCHECK_SYNC_HOOK(sem_init, (sem_t * object, int sharing, unsigned count), (object, sharing, count),
                    initialise(object, count, code))
SLOTCHECK_SYNC_HOOK(sem_post, (sem_t * object), (object), post(object, code))
SLOTCHECK_SYNC_HOOK(sem_wait, (sem_t * object), (object), take(object, Patience::unlimited(), code))
SLOTCHECK_SYNC_HOOK(sem_trywait, (sem_t * object), (object), take(object, Patience::none(), code))
SLOTCHECK_SYNC_HOOK(sem_timedwait, (sem_t * object, Deadline end), (object, end), take(object, until(end), code))
SLOTCHECK_SYNC_HOOK(sem_clockwait, (sem_t * object, clockid_t clock, Deadline end), (object, clock, end),
                    take(object, until(end), code))
SLOTCHECK_SYNC_HOOK(sem_getvalue, (sem_t * object, int* count), (object, count), give_count(object, count, code))

SLOTCHECK_SYNC_HOOK(pthread_once, (pthread_once_t * object, void (*routine)()), (object, routine),
                    run_once(object, routine, code))
SLOTCHECK_SYNC_HOOK(call_once, (pthread_once_t * object, void (*routine)()), (object, routine),
                    run_once(object, routine, code))

// The constructors and the destructor of std::_Sp_locker.
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerC1EPKv, (void* self, const void* first), (self, first),
                              lock(&shared_pointer_lock, Patience::unlimited(), SLOTCHECK_CALLER))
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerC1EPKvS1_, (void* self, const void* first, const void* second),
                              (self, first, second),
                              lock(&shared_pointer_lock, Patience::unlimited(), SLOTCHECK_CALLER))
SLOTCHECK_SHARED_POINTER_HOOK(_ZNSt10_Sp_lockerD1Ev, (void* self), (self),
                              unlock(&shared_pointer_lock, SLOTCHECK_CALLER))

// These never call Boost's own, which a program need not have.
void* __wrap__ZN5boost7atomics6detail9lock_pool10short_lockEm(std::uintptr_t address) {
  return lock_in_boost_pool(address, SLOTCHECK_CALLER);
}
void* __wrap__ZN5boost7atomics6detail9lock_pool9long_lockEm(std::uintptr_t address) {
  return lock_in_boost_pool(address, SLOTCHECK_CALLER);
}
void __wrap__ZN5boost7atomics6detail9lock_pool6unlockEPv(std::uint32_t* held) {
  in_user_code() ? static_cast<void>(unlock(held, SLOTCHECK_CALLER)) : std::atomic_ref(*held).store(0);
}

}  // extern "C"

}  // namespace slotcheck::hooks
