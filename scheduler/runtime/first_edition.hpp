// How compiled code ran when tokens had version 1. A token lists a choice for each step, so those tokens replay only
// if the steps are the same as then. `RuntimeMode::is_first_edition` turns these differences on:
//
// - A lock is a location beside the mutex, taken by a compare-exchange. A wait with a deadline is one attempt.
// - A sleep, a yield and any futex call only end the slice.
// - Freeing a block stores to its first 1024 bytes, and memory is not checked.
// - Constants are simulated, a piece never changes its size, and atomic stores leave real memory as it is.
// - A new node of a list or tree is linked before its own fields are set.
// - No destructor runs.
#pragma once

#include <cstdint>
#include <functional>

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck::first_edition {

enum class LockCall : std::uint8_t { lock, attempt, lock_shared, attempt_shared, unlock };

/// Returns whether the call succeeded. `is_recursive`, which may be empty, is asked only after the step, as it may
/// crash.
bool call_lock(Runtime& runtime, LockCall call, const volatile void* lock, const std::function<bool()>& is_recursive,
               const void* code);

}  // namespace slotcheck::first_edition
