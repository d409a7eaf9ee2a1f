#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace slotcheck {

/// A site in words.
struct SiteInfo {
  /// Such as "a-2". Empty for a site that is known only by its place.
  std::string name;
  std::string file;
  std::uint32_t line = 0;
  /// The place in the standard header that this line called, if the access is in there.
  std::string library_place{};
  std::string function{};
  /// The places of the user's calls that led there, innermost first.
  std::vector<std::string> callers{};
  /// The return address that has the line, and how many calls are inlined there inside that line.
  const void* return_address = nullptr;
  std::size_t inlined_calls = 0;

  /// As in "four_slot.hpp:12".
  [[nodiscard]] std::string place() const {
    return file.empty() ? "" : file.substr(file.rfind('/') + 1) + ":" + std::to_string(line);
  }
  [[nodiscard]] std::string label() const { return name.empty() ? place() : name; }
};

}  // namespace slotcheck
