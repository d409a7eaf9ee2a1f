#include <slotcheck/harness/report/table.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::string Table::as_text(const std::string& indent) const {
  constexpr std::size_t gap = 2;
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    // A row's last cell may run on, so that a long remark does not widen its column.
    for (std::size_t column = 0; column + 1 < row.size(); ++column)
      widths[column] = std::max(widths[column], display_width(printable(row[column])));
  }
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    std::string line = indent;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string cell = printable(row[column]);
      line += cell + std::string(column + 1 < row.size() ? widths[column] + gap - display_width(cell) : 0, ' ');
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string markdown_escaped(const std::string& text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (std::string_view("\\`*_[]<>|&#!~").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::string Table::as_markdown() const {
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (const std::string& cell : row) text += "| " + markdown_escaped(cell) + " ";
    text += "|\n";
    if (&row != &rows.front()) continue;
    for (std::size_t column = 0; column < row.size(); ++column) text += "| --- ";
    text += "|\n";
  }
  return text;
}

std::string Table::as_html() const {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row) {
      const char* style = cell.starts_with("pass") ? R"( class="pass")" : "";
      if (cell.starts_with("FAIL")) style = R"( class="fail")";
      html += fmt::format("<{0}{1}>{2}</{0}>", &row == &rows.front() ? "th" : "td", style, markup_escaped(cell));
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

}  // namespace slotcheck
