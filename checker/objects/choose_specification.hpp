#pragma once

#include <optional>
#include <string_view>

#include <slotcheck/checker/check.hpp>

namespace slotcheck {

/// What `History::specification` is in the saved run of an object that only C++ code can judge.
inline constexpr std::string_view own_specification = "own";

/// The one that is asked for, or else the only one that the operations fit. Throws `HistoryError`.
Specification choose_specification(const History& history, std::optional<Specification> asked);

}  // namespace slotcheck
