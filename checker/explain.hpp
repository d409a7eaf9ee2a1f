#pragma once

#include <string>

#include <slotcheck/checker/algorithms/register_log.hpp>
#include <slotcheck/checker/check.hpp>

namespace slotcheck {

/// One plain sentence about a violation in `log`, which is part of `history`.
std::string explain(const Violation& violation, const RegisterLog& log, const History& history,
                    const CheckOptions& options);

}  // namespace slotcheck
