// Reads a register's machine code for things that no hook will ever report.
#pragma once

#include <vector>

namespace slotcheck {

/// Follows direct calls from these functions, and warns of hand-written fences and of code without instrumentation.
void warn_of_blind_spots(const std::vector<const void*>& functions);

}  // namespace slotcheck
