// Mutexes, shared mutexes, semaphores and once-flags, whose whole state is one `SyncWord`. Functions that return an
// `int` return 0 or an error number, as POSIX has it.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

#include <slotcheck/scheduler/runtime/sync_word.hpp>

namespace slotcheck {

/// How long a thread is prepared to wait. However far off a deadline is, it may come before any other thread runs.
struct Patience {
  enum class Kind : std::uint8_t { unlimited, until_deadline, none };
  Kind kind = Kind::unlimited;
  std::chrono::nanoseconds deadline{};

  static constexpr Patience unlimited() { return {}; }
  static constexpr Patience none() { return {Kind::none}; }
  static constexpr Patience until(std::chrono::nanoseconds time) { return {Kind::until_deadline, time}; }
};

enum class MutexKind : std::uint8_t { plain, recursive, error_checking };

int lock_mutex(Runtime& runtime, const volatile void* mutex, MutexKind kind, Patience patience, const void* code);
int unlock_mutex(Runtime& runtime, const volatile void* mutex, MutexKind kind, const void* code);
/// The thread that holds a mutex, or a shared mutex for itself alone, by the value of its word.
std::optional<ThreadId> holder_of(Word value);

int lock_for_reading(Runtime& runtime, const void* lock, Patience patience, const void* code);
/// It is locked for writing as a mutex is.
int unlock_shared_mutex(Runtime& runtime, const void* lock, const void* code);

void post_semaphore(Runtime& runtime, const void* semaphore, const void* code);
int take_semaphore(Runtime& runtime, const void* semaphore, Patience patience, const void* code);

/// Waits while another thread is at it. Returns true if this thread is to do it, and must then call `end_once`.
bool begin_once(Runtime& runtime, const void* flag, const void* code);
void end_once(Runtime& runtime, const void* flag, bool has_succeeded, const void* code);

}  // namespace slotcheck
