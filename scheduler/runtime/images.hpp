#pragma once

#include <cstdint>

namespace slotcheck {

/// An address as it is in the program's file, which is the same in every run.
std::uintptr_t file_address(const void* address);

/// Whether the address is in a `thread_local` variable of the program.
bool is_thread_local(const void* address);

}  // namespace slotcheck
