#pragma once

#include <slotcheck/checker/algorithms/unique_writes.hpp>

namespace slotcheck {

/// Linearisability in O(n log n) for any number of writers. Every read must have a write.
Violations check_zones(const RegisterLog& log, const UniqueWrites& unique);

}  // namespace slotcheck
