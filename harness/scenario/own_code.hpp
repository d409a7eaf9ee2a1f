// Says what an address in the running program is. Source lines come from binutils.
#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/harness/scenario/site_info.hpp>

namespace slotcheck {

/// Finds the lines of many return addresses at once, for `source_of` to give later.
void look_up_sources(const std::vector<const void*>& return_addresses);
/// The innermost line of the call that is not in the standard library.
SiteInfo source_of(const void* return_address);

}  // namespace slotcheck
