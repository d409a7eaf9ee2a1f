// The user's source files, for quoting.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace slotcheck {

/// With spaces for tabs. Empty if the file cannot be read.
const std::vector<std::string>& source_lines(const std::string& file);
/// Without its indentation. Lines count from 1, and one that does not exist is empty.
std::string source_line(const std::string& file, std::uint32_t line);

}  // namespace slotcheck
