// What the hooks for locks, waiting and threads have in common.
#pragma once

#include <pthread.h>
#include <threads.h>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/locks.hpp>

/// An interposed function on the parameter `object`. Those of the C and C++ libraries themselves stay real, and so does
/// all that a real call leads to.
// NOLINTBEGIN(bugprone-macro-parentheses): `arguments` is a list.
#define SLOTCHECK_SYNC_HOOK(symbol, parameters, arguments, simulated)   \
  SLOTCHECK_INTERPOSER(int, symbol, parameters) {                       \
    if (!in_user_code()) return SLOTCHECK_REAL(symbol) arguments;       \
    [[maybe_unused]] const void* const code = SLOTCHECK_CALLER;         \
    if (!Runtime::get().inert_memory().holds(object)) return simulated; \
    const InHook in_hook;                                               \
    return SLOTCHECK_REAL(symbol) arguments;                            \
  }
// NOLINTEND(bugprone-macro-parentheses)

namespace slotcheck::hooks {

using Deadline = const timespec*;
inline Patience until(Deadline end) { return end == nullptr ? Patience::unlimited() : Patience::until(time_in(*end)); }

inline MutexKind kind_of(const pthread_mutex_t* mutex) {
  const int kind = mutex->__data.__kind & 3;
  if (kind == PTHREAD_MUTEX_RECURSIVE) return MutexKind::recursive;
  return kind == PTHREAD_MUTEX_ERRORCHECK ? MutexKind::error_checking : MutexKind::plain;
}
inline MutexKind kind_of(const volatile void* /*other_lock*/) { return MutexKind::plain; }

inline int initialise(volatile void* object, SyncWord::Value value, const void* code) {
  give(static_cast<SyncWord::Value*>(const_cast<void*>(object)), value, code);
  return 0;
}

inline int c11_result(int error) {
  if (error == 0) return thrd_success;
  if (error == EBUSY) return thrd_busy;
  return error == ETIMEDOUT ? thrd_timedout : thrd_error;
}

}  // namespace slotcheck::hooks
