// A fence in inline assembly has no hook. So its first byte is replaced by a breakpoint, whose handler makes the step.
#pragma once

#include <cstddef>

namespace slotcheck {

/// Only on x86-64. Returns false if the code cannot be changed. From then on SIGTRAP has a handler.
bool trap_fence(char* instruction, std::size_t length);

/// For a handler of SIGTRAP that runs on the interrupted stack: if the trap is such a fence, does what that would, and
/// returns true.
bool pass_trapped_fence(void* context);

}  // namespace slotcheck
