// The hooks take the place of the sanitizer's runtime, and of those library functions that must be simulated. There are
// two ways to replace a function:
//
// - The linker *wraps* those in wrapped_functions.txt: calls from the user's files go to `__wrap_NAME`.
// - An *interposed* one is defined here under its own name, so that calls from shared libraries come here too.
#pragma once

#include <dlfcn.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <ctime>

#include <slotcheck/scheduler/runtime/runtime_short_ways.hpp>

/// Where the hook was called.
#define SLOTCHECK_CALLER __builtin_return_address(0)

/// A wrapped function that gives `simulated` to the user's code, and is the real one for everybody else.
#define SLOTCHECK_REPLACED_HOOK(Result, symbol, parameters, arguments, simulated) \
  Result __real_##symbol parameters;                                              \
  Result __wrap_##symbol parameters { return in_user_code() ? (simulated) : __real_##symbol arguments; }

/// Begins the definition of an interposed function. It is weak, since a program may have one of that name itself.
#define SLOTCHECK_INTERPOSER(Result, symbol, parameters)                \
  [[gnu::weak]] Result interposed_##symbol parameters __asm__(#symbol); \
  Result interposed_##symbol parameters

/// The library's function that an interposed one hides.
#define SLOTCHECK_REAL(symbol) next_definition<interposed_##symbol>(#symbol)

// NOLINTBEGIN(bugprone-macro-parentheses): `arguments` is a list.
#define SLOTCHECK_INTERPOSED_HOOK_IF(is_simulated, Result, symbol, parameters, arguments, simulated) \
  SLOTCHECK_INTERPOSER(Result, symbol, parameters) {                                                 \
    return (is_simulated) ? (simulated) : SLOTCHECK_REAL(symbol) arguments;                          \
  }
// NOLINTEND(bugprone-macro-parentheses)
#define SLOTCHECK_INTERPOSED_HOOK(...) SLOTCHECK_INTERPOSED_HOOK_IF(in_user_code(), __VA_ARGS__)

namespace slotcheck::hooks {

[[gnu::noinline]] inline void* find_next_definition(const char* symbol) {
  // Older loaders would otherwise give the condition variables of 2002.
  void* const newer = dlvsym(RTLD_NEXT, symbol, "GLIBC_2.3.2");
  return newer != nullptr ? newer : dlsym(RTLD_NEXT, symbol);
}

template <auto& Interposer>
auto next_definition(const char* symbol) {
  static constinit void* volatile found = nullptr;
  if (found == nullptr) found = find_next_definition(symbol);
  return reinterpret_cast<decltype(&Interposer)>(found);
}

/// Runs `body(runtime)` outside the user's code.
template <class Body>
[[gnu::always_inline]] inline decltype(auto) with_runtime(Body body) {
  const InHook in_hook;
  return body(Runtime::get());
}

/// The result of a function that reports through `errno`. Each simulated thread has its own, so this must be called
/// in the user's code, and finds it anew.
[[gnu::noinline]] inline int result_in_errno(int error) {
  if (error == 0) return 0;
  errno = error;
  return -1;
}

inline std::chrono::nanoseconds time_in(const timespec& time) {
  const auto seconds = std::chrono::seconds(time.tv_sec);
  if (seconds >= std::chrono::duration_cast<std::chrono::seconds>(Surroundings::last_time))
    return Surroundings::last_time;
  return std::max(seconds, std::chrono::seconds(0)) + std::chrono::nanoseconds(time.tv_nsec);
}

inline bool simulates(const volatile void* address) { return in_user_code() && Runtime::get().simulates(address); }
/// Whether the user's code is running, and may do what tokens of version 1 did not record.
inline bool in_current_edition() { return in_user_code() && !Runtime::get().is_first_edition(); }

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
  Runtime::get().before_write({address, size}, code);
}

template <std::size_t Size>
[[gnu::noinline]] void simulate_write(const volatile void* address, const void* code) {
  const InHook in_hook;
  Runtime::get().before_write_of<Size>(address, code);
}

inline bool watches(const volatile void* address) {
  return in_user_code() && !Runtime::get().is_private_on_entry(address);
}

inline void on_read(const volatile void* address, std::size_t size, const void* code) {
  if (watches(address)) simulate_read(address, size, code);
}

template <std::size_t Size>
void on_read(const volatile void* address, const void* code) {
  if (watches(address)) simulate_read<Size>(address, code);
}

inline void on_write(const volatile void* address, std::size_t size, const void* code) {
  if (watches(address)) simulate_write(address, size, code);
}

template <std::size_t Size>
void on_write(const volatile void* address, const void* code) {
  if (watches(address)) simulate_write<Size>(address, code);
}

/// Sets a result on behalf of the call at `code`, if there is a place for it.
template <class T>
void give(T* place, const std::type_identity_t<T>& value, const void* code) {
  if (place == nullptr) return;
  // A library's own variables are not simulated.
  if (with_runtime([&](Runtime& /*runtime*/) { return is_users_code(code); }))
    on_write(place, sizeof(T), code);  // NOLINT(bugprone-sizeof-expression)
  *place = value;
}

/// As `memmove`, `memset` and `memcmp`.
void* copy_bytes(void* to, const void* from, std::size_t size, const void* code);
void* fill_bytes(void* to, int byte, std::size_t size, const void* code);
int compare_bytes(const void* left, const void* right, std::size_t size, const void* code);

}  // namespace slotcheck::hooks
