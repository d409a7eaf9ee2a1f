// The hooks are linked only into programs made by `slotcheck_add_executable`, in place of the sanitizer's runtime.
#pragma once

#include <slotcheck/harness/instrument/runtime.hpp>

/// Where the user's code called the hook.
#define SLOTCHECK_CALLER __builtin_return_address(0)

namespace slotcheck::hooks {

inline bool simulates(const volatile void* address) { return in_user_code && Runtime::get().simulates(address); }
/// Whether a simulated thread is running, as opposed to the register's constructor or the harness.
inline bool is_in_thread() { return in_user_code && !Runtime::get().is_constructing(); }

inline void on_read(const volatile void* address, std::size_t size, const void* code) {
  if (!simulates(address)) return;
  const InHook in_hook;
  Runtime::get().before_read({address, size}, code);
}

inline void on_write(const volatile void* address, std::size_t size, const void* code) {
  if (!in_user_code) return;
  const InHook in_hook;
  Runtime& runtime = Runtime::get();
  runtime.simulates(address) ? runtime.before_write({address, size}, code) : runtime.keep_for_undo({address, size});
}

}  // namespace slotcheck::hooks
