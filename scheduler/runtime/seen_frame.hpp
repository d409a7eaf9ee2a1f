#pragma once

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

/// A call of a function at the time of an access to its local variables, kept so that a trace can name them.
struct SeenFrame {
  /// From the stack pointer up to the caller's stack pointer.
  ByteRange bytes;
  /// Return addresses inside the function: one at its start and, if that is known, where it then was.
  const void* entry = nullptr;
  const void* position = nullptr;
};

}  // namespace slotcheck
