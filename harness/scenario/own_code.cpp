#include <slotcheck/harness/scenario/own_code.hpp>

#include <fmt/format.h>
#include <link.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <span>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

std::map<const void*, SiteInfo>& known_sources() {
  static std::map<const void*, SiteInfo> sources;
  return sources;
}

bool is_library_file(std::string_view file) {
  constexpr std::array<std::string_view, 5> marks{"/include/c++/", "/bits/", "/lib/gcc/", "/lib/clang/",
                                                  "/slotcheck.hpp"};
  return std::any_of(marks.begin(), marks.end(),
                     [&](std::string_view mark) { return file.find(mark) != std::string_view::npos; });
}

}  // namespace

void look_up_sources(const std::vector<const void*>& return_addresses) {
  std::vector<std::string> command{"addr2line", "--addresses", "--inlines", "--exe", own_executable()};
  std::vector<SiteInfo*> asked;
  for (const void* address : return_addresses) {
    const auto [entry, is_new] = known_sources().try_emplace(address);
    if (!is_new || address == nullptr) continue;
    command.push_back(fmt::format("{:#x}", file_address(address) - 1));
    asked.push_back(&(entry->second = {command.back(), "", 0}));
  }
  if (asked.empty()) return;

  // Each address is followed by "file:line" for every inlined call, innermost first.
  std::size_t answered = 0;
  for (const std::string& text : output_lines_of(command)) {
    if (text.starts_with("0x") && answered < asked.size()) ++answered;
    const std::size_t colon = text.rfind(':');
    if (answered == 0 || colon == std::string::npos || text.starts_with("??")) continue;
    SiteInfo& site = *asked[answered - 1];
    const auto line = parse_whole<std::uint32_t>(split(text.substr(colon + 1), ' ').front());
    const std::string file = std::filesystem::path(text.substr(0, colon)).lexically_normal();
    if (line.value_or(0) != 0 && (site.file.empty() || (is_library_file(site.file) && !is_library_file(file))))
      site = {"", file, *line};
  }
  if (answered == 0) warn_of(Warning::no_source_lines);
}

SiteInfo source_of(const void* return_address) {
  look_up_sources({return_address});
  return known_sources()[return_address];
}

}  // namespace slotcheck
