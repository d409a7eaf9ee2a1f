// Saves a run as JSON Lines, piece by piece, so that a run of any length can be saved.
#pragma once

#include <string>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

/// The line that opens a file. A later one may add violations that were observed since.
std::string format_history_settings(const History& history);
/// A line for each operation. It serves runs, which have reads and writes of integers on one register.
std::string format_history_operations(const History& history);

}  // namespace slotcheck
