#pragma once

#include <slotcheck/checker/algorithms/unique_writes.hpp>

namespace slotcheck {

/// Integrity, coherence and freshness in linear time, for sequential writes and any number of readers.
Violations check_single_writer(const RegisterLog& log, const UniqueWrites& unique);

}  // namespace slotcheck
