// Reads a history in any of the formats, which is recognised by content.
#pragma once

#include <string>
#include <string_view>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/checker/limits.hpp>

namespace slotcheck {

/// `-` is standard input. Throws `HistoryError` and `LimitReached`.
History read_history_file(const std::string& path, const Limits& limits = {});
History read_history_text(std::string_view text, const Limits& limits = {});

}  // namespace slotcheck
