#include <slotcheck/harness/support/source_text.hpp>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <map>

namespace slotcheck {

const std::vector<std::string>& source_lines(const std::string& file) {
  static std::map<std::string, std::vector<std::string>> by_file;
  const auto [entry, is_new] = by_file.try_emplace(file);
  std::error_code ignored;
  if (!is_new || !std::filesystem::is_regular_file(file, ignored)) return entry->second;
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.ends_with('\r')) line.pop_back();
    for (std::size_t tab = line.find('\t'); tab != std::string::npos; tab = line.find('\t', tab))
      line.replace(tab, 1, "    ");
    entry->second.push_back(line);
  }
  return entry->second;
}

std::string source_line(const std::string& file, std::uint32_t line) {
  const std::vector<std::string>& lines = source_lines(file);
  if (line == 0 || line > lines.size()) return "";
  const std::string& text = lines[line - 1];
  return text.substr(std::min(text.size(), text.find_first_not_of(' ')));
}

}  // namespace slotcheck
