#pragma once

#include <cstdint>
#include <string>

namespace slotcheck {

/// A site in words.
struct SiteInfo {
  /// Such as "a-2". Empty for a site that is known only by its place.
  std::string name;
  std::string file;
  std::uint32_t line = 0;
  /// The place in the standard header that this line called, if the access is in there.
  std::string library_place{};

  /// As in "four_slot.hpp:12".
  [[nodiscard]] std::string place() const {
    return file.empty() ? "" : file.substr(file.rfind('/') + 1) + ":" + std::to_string(line);
  }
  [[nodiscard]] std::string label() const { return name.empty() ? place() : name; }
};

}  // namespace slotcheck
