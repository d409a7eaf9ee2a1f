// Starting, joining and ending threads, and what each thread has for itself.
#include <cstdint>

#include <slotcheck/scheduler/runtime/hooks/sync_hook.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck::hooks {
namespace {

using Routine = Threads::Routine;
using KeyDestructor = void (*)(void*);

template <class Body>
decltype(auto) with_threads(Body body) {
  return with_runtime([&](Runtime& runtime) { return body(runtime.threads()); });
}

int create(pthread_t* handle, const pthread_attr_t* attributes, Routine routine, void* argument, const void* code) {
  int state = PTHREAD_CREATE_JOINABLE;
  if (attributes != nullptr) pthread_attr_getdetachstate(attributes, &state);
  // The C library stores the handle before the thread can run, so that store must race with nothing.
  with_runtime([&](Runtime& runtime) {
    const pthread_t created = runtime.threads().create(routine, argument, state == PTHREAD_CREATE_DETACHED, code);
    runtime.write_without_step({handle, sizeof *handle}, created, code);
  });
  return 0;
}

template <class Result>
int join(pthread_t handle, Result* place, Patience patience, const void* code) {
  void* result = nullptr;
  const int error = with_runtime([&](Runtime& runtime) {
    const bool has_deadline = patience.kind == Patience::Kind::until_deadline;
    if (has_deadline) runtime.yield(code);
    const int outcome = runtime.threads().join(handle, result, patience.kind == Patience::Kind::unlimited, code);
    if (outcome != EBUSY || !has_deadline) return outcome;
    runtime.surroundings().advance_to(patience.deadline);
    return ETIMEDOUT;
  });
  if (error != 0) return error;
  if constexpr (std::is_pointer_v<Result>) {
    give(place, result, code);
  } else {
    give(place, static_cast<Result>(reinterpret_cast<std::uintptr_t>(result)), code);
  }
  return 0;
}

int detach(pthread_t handle, const void* code) {
  return with_threads([&](Threads& threads) { return threads.detach(handle, code); });
}

/// No hook's destructor may lie between here and the user's frames, which are about to be unwound.
[[noreturn]] void exit_thread(void* result, const void* code) {
  leave_user_code();
  Runtime::get().threads().exit_thread(result, code);
}

int create_key(pthread_key_t* key, KeyDestructor destroy, const void* code) {
  give(key, with_threads([&](Threads& threads) { return threads.create_key(destroy); }), code);
  return 0;
}
int delete_key(pthread_key_t key) {
  with_threads([&](Threads& threads) { threads.delete_key(key); });
  return 0;
}
int set_value(pthread_key_t key, void* value) {
  with_threads([&](Threads& threads) { threads.set_value(key, value); });
  return 0;
}
void* value_of(pthread_key_t key) {
  return with_threads([&](Threads& threads) { return threads.value_of(key); });
}

/// In the first edition a register's constructor had an identity of its own.
pthread_t own_handle() {
  const Runtime& runtime = Runtime::get();
  return runtime.is_first_edition() && runtime.is_alone() ? 1 : Threads::handle_of(runtime.engine().current_thread());
}

}  // namespace

/// The handle is not a real thread's, and neither priorities nor processors are simulated.
#define SLOTCHECK_IGNORED_HOOK(symbol) \
  SLOTCHECK_INTERPOSED_HOOK(int, symbol, (pthread_t handle, long first, long second), (handle, first, second), 0)

/// libstdc++ clears the handle in a `std::thread`, unseen.
#define SLOTCHECK_STD_THREAD_HOOK(symbol)               \
  void __real_##symbol(pthread_t* thread);              \
  void __wrap_##symbol(pthread_t* thread) {             \
    on_read(thread, sizeof *thread, SLOTCHECK_CALLER);  \
    pthread_t copy = *thread;                           \
    __real_##symbol(&copy);                             \
    on_write(thread, sizeof *thread, SLOTCHECK_CALLER); \
    *thread = copy;                                     \
  }

extern "C" {

SLOTCHECK_INTERPOSED_HOOK(int, pthread_create,
                          (pthread_t * handle, const pthread_attr_t* attributes, Routine routine, void* argument),
                          (handle, attributes, routine, argument),
                          create(handle, attributes, routine, argument, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_join, (pthread_t handle, void** result), (handle, result),
                          join(handle, result, Patience::unlimited(), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_tryjoin_np, (pthread_t handle, void** result), (handle, result),
                          join(handle, result, Patience::none(), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_timedjoin_np, (pthread_t handle, void** result, Deadline end),
                          (handle, result, end), join(handle, result, until(end), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_clockjoin_np, (pthread_t handle, void** result, clockid_t clock, Deadline end),
                          (handle, result, clock, end), join(handle, result, until(end), SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_detach, (pthread_t handle), (handle), detach(handle, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(void, pthread_exit, (void* result), (result), exit_thread(result, SLOTCHECK_CALLER))
SLOTCHECK_STD_THREAD_HOOK(_ZNSt6thread4joinEv)
SLOTCHECK_STD_THREAD_HOOK(_ZNSt6thread6detachEv)

// A C11 thread's `int` is returned in the same register as a pointer.
SLOTCHECK_INTERPOSED_HOOK(int, thrd_create, (pthread_t * handle, Routine routine, void* argument),
                          (handle, routine, argument), create(handle, nullptr, routine, argument, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, thrd_join, (pthread_t handle, int* result), (handle, result),
                          c11_result(join(handle, result, Patience::unlimited(), SLOTCHECK_CALLER)))
SLOTCHECK_INTERPOSED_HOOK(int, thrd_detach, (pthread_t handle), (handle), detach(handle, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(void, thrd_exit, (void* result), (result), exit_thread(result, SLOTCHECK_CALLER))

SLOTCHECK_REPLACED_HOOK(pthread_t, pthread_self, (), (), own_handle())
SLOTCHECK_REPLACED_HOOK(pthread_t, thrd_current, (), (), own_handle())
SLOTCHECK_REPLACED_HOOK(int, gettid, (), (), static_cast<int>(own_handle()))
SLOTCHECK_REPLACED_HOOK(int, sched_getcpu, (), (), static_cast<int>((own_handle() - 1) % 2))

SLOTCHECK_IGNORED_HOOK(pthread_setname_np)
SLOTCHECK_IGNORED_HOOK(pthread_setaffinity_np)
SLOTCHECK_IGNORED_HOOK(pthread_setschedparam)
SLOTCHECK_IGNORED_HOOK(pthread_setschedprio)
SLOTCHECK_IGNORED_HOOK(sched_setaffinity)

SLOTCHECK_INTERPOSER(int, pthread_key_create, (pthread_key_t * key, KeyDestructor destroy)) {
  if (in_user_code()) return create_key(key, destroy, SLOTCHECK_CALLER);
  const int error = SLOTCHECK_REAL(pthread_key_create)(key, destroy);
  if (error == 0) Threads::note_real_key(*key, destroy);
  return error;
}
SLOTCHECK_INTERPOSED_HOOK(int, pthread_key_delete, (pthread_key_t key), (key), delete_key(key))
SLOTCHECK_INTERPOSED_HOOK(int, pthread_setspecific, (pthread_key_t key, void* value), (key, value),
                          set_value(key, value))
SLOTCHECK_INTERPOSED_HOOK(void*, pthread_getspecific, (pthread_key_t key), (key), value_of(key))
SLOTCHECK_INTERPOSED_HOOK(int, tss_create, (pthread_key_t * key, KeyDestructor destroy), (key, destroy),
                          create_key(key, destroy, SLOTCHECK_CALLER))
SLOTCHECK_INTERPOSED_HOOK(int, tss_delete, (pthread_key_t key), (key), delete_key(key))
SLOTCHECK_INTERPOSED_HOOK(int, tss_set, (pthread_key_t key, void* value), (key, value), set_value(key, value))
SLOTCHECK_INTERPOSED_HOOK(void*, tss_get, (pthread_key_t key), (key), value_of(key))

struct ThreadLocalIndex {
  std::size_t module;
  std::size_t offset;
};
void* __tls_get_addr(ThreadLocalIndex* variable);

/// Only a module is linked to this: see thread_locals.hpp.
void* __wrap___tls_get_addr(ThreadLocalIndex* variable) {
  char* const block = in_user_code() ? Runtime::get().thread_locals().module_block(variable->module) : nullptr;
  return block != nullptr ? block + variable->offset : __tls_get_addr(variable);
}

}  // extern "C"

}  // namespace slotcheck::hooks
