// The hooks are linked only into programs made by `slotcheck_add_executable`, in place of the sanitizer's runtime.
#pragma once

#include <slotcheck/scheduler/runtime/runtime.hpp>

/// Where the user's code called the hook.
#define SLOTCHECK_CALLER __builtin_return_address(0)

/// A wrapped function that gives `simulated` to the user's code, and is the real one for everybody else.
#define SLOTCHECK_REPLACED_HOOK(Result, symbol, parameters, arguments, simulated) \
  Result __real_##symbol parameters;                                              \
  Result __wrap_##symbol parameters { return in_user_code ? (simulated) : __real_##symbol arguments; }

namespace slotcheck::hooks {

inline bool simulates(const volatile void* address) { return in_user_code && Runtime::get().simulates(address); }
/// Whether a simulated thread is running, as opposed to the register's constructor or the harness.
inline bool is_in_thread() { return in_user_code && !Runtime::get().is_constructing(); }

// Many hooks are for the thread's own stack. What the others do is a tail call, so that those save no registers.

[[gnu::noinline]] inline void simulate_read(const volatile void* address, std::size_t size, const void* code) {
  const InHook in_hook;
  Runtime::get().before_read({address, size}, code);
}

template <std::size_t Size>
[[gnu::noinline]] void simulate_read(const volatile void* address, const void* code) {
  const InHook in_hook;
  Runtime::get().before_read_of<Size>(address, code);
}

[[gnu::noinline]] inline void simulate_write(const volatile void* address, std::size_t size, const void* code) {
  const InHook in_hook;
  Runtime& runtime = Runtime::get();
  runtime.is_constructing() ? runtime.keep_for_undo({address, size}) : runtime.before_write({address, size}, code);
}

inline void on_read(const volatile void* address, std::size_t size, const void* code) {
  if (simulates(address)) simulate_read(address, size, code);
}

template <std::size_t Size>
void on_read(const volatile void* address, const void* code) {
  if (simulates(address)) simulate_read<Size>(address, code);
}

inline void on_write(const volatile void* address, std::size_t size, const void* code) {
  if (in_user_code && !Runtime::get().is_on_own_stack(address)) simulate_write(address, size, code);
}

}  // namespace slotcheck::hooks
