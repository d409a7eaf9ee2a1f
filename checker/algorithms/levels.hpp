#pragma once

#include <slotcheck/checker/algorithms/register_log.hpp>
#include <slotcheck/checker/check.hpp>

namespace slotcheck {

/// Whether one process makes all the writes, and there is no CAS.
bool has_one_writer(const RegisterLog& log);

/// The strongest level short of atomic that a log with one writer meets.
Level level_below_atomic(const RegisterLog& log);

}  // namespace slotcheck
