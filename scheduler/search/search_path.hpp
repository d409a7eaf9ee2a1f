// The way from the root of a reduced search to one of its subtrees.
#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

/// The decision at one point of the search.
struct Branch {
  enum class Kind : std::uint8_t { picked, deferred, late };

  Kind kind = Kind::picked;
  /// For `picked`: which of the picks that the point has from the start.
  std::uint32_t index = 0;
  /// For `late`. Such picks are found as the search goes, so they have no index that all searches would agree on.
  Pick pick{};
};

/// Branches as plain numbers, so that processes can share them.
using SearchPath = std::vector<std::uint32_t>;

void append_branch(SearchPath& path, const Branch& branch);
std::vector<Branch> branches_of(const SearchPath& path);

}  // namespace slotcheck
