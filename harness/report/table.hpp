#pragma once

#include <string>
#include <vector>

namespace slotcheck {

/// Rows of plain text; the first is the header. Each form escapes the text in its own way.
struct Table {
  std::vector<std::vector<std::string>> rows;

  [[nodiscard]] std::string as_text(const std::string& indent = "") const;
  [[nodiscard]] std::string as_markdown() const;
  /// Cells that begin with "pass" or "FAIL" are coloured.
  [[nodiscard]] std::string as_html() const;
};

std::string markdown_escaped(const std::string& text);

}  // namespace slotcheck
