#pragma once

#include <slotcheck/checker/algorithms/register_log.hpp>
#include <slotcheck/checker/limits.hpp>

namespace slotcheck {

/// Linearisability of any log, by search. Throws `LimitReached`.
Violations check_general(const RegisterLog& log, const Limits& limits);

}  // namespace slotcheck
