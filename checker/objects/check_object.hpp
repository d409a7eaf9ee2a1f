#pragma once

#include <slotcheck/checker/check.hpp>

namespace slotcheck {

/// For any specification but the register's. The operations must fit it.
CheckResult check_object(const History& history, Specification specification, const CheckOptions& options);

/// For the saved run of an object whose specification is C++ code, which a file cannot hold.
CheckResult recorded_verdict(const History& history);

}  // namespace slotcheck
