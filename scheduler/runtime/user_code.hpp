// Tells the code under test from slotcheck's own. The linker may pick instrumented copies of inline functions for
// slotcheck too, and other real threads may call the hooks at any time. The hooks must then do nothing.
//
// These variables are not thread_local, because simulated threads switch the thread pointer: see thread_locals.hpp.
#pragma once

namespace slotcheck {

/// The register through which a real thread finds its thread-local storage.
[[gnu::always_inline]] inline void* thread_pointer() {
  void* pointer = nullptr;
#ifdef __aarch64__
  asm volatile("mrs %0, tpidr_el0" : "=r"(pointer));
#else
  asm volatile("mov %%fs:0, %0" : "=r"(pointer));
#endif
  return pointer;
}

/// The thread pointer while the code under test runs, and null inside the hooks that it calls.
inline constinit void* volatile user_thread_pointer = nullptr;
[[gnu::always_inline]] inline bool in_user_code() { return user_thread_pointer == thread_pointer(); }
[[gnu::always_inline]] inline void leave_user_code() { user_thread_pointer = nullptr; }

/// While a hook touches memory on the user's behalf: the hook's return address, which gets the blame for a fault.
inline constinit const void* volatile accessing_for = nullptr;
/// Goes up while the code under test computes without making a step, so that it is not taken to be blocked.
inline constinit volatile unsigned heartbeats = 0;

}  // namespace slotcheck
