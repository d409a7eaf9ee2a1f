// Says what an address in the running program is. Source lines come from binutils.
#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/harness/subjects/subject.hpp>

namespace slotcheck {

/// An address as it is in the program's file, which is the same in every run.
std::uintptr_t file_address(const void* address);

/// Whether the address is in a `thread_local` variable of the program.
bool is_thread_local(const void* address);

/// Finds the lines of many return addresses at once, for `source_of` to give later.
void look_up_sources(const std::vector<const void*>& return_addresses);
/// The innermost line of the call that is not in the standard library.
SiteInfo source_of(const void* return_address);

}  // namespace slotcheck
