// An access inside a library's function is best blamed on the user's line that led there, so in a whole program a
// site is a return address together with those of the calls around it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

class CallSites {
 public:
  /// A pointer that stands for `code`, reached through the site `outer`, which may be null. Equal paths get equal
  /// pointers. When there are too many, it is `code` itself.
  const void* site_of(const void* code, const void* outer) {
    const std::uint64_t key = reinterpret_cast<std::uintptr_t>(code) + reinterpret_cast<std::uintptr_t>(outer) * 5;
    const Node*& recent = recent_[key * 0x9e3779b97f4a7c15ULL >> (64 - recent_bits)];
    if (recent != nullptr && recent->code == code && recent->outer == outer) [[likely]]
      return recent;
    return look_up(code, outer, recent);
  }

  /// The return addresses of a site, innermost first. A plain return address is a site too.
  [[nodiscard]] std::vector<const void*> path_of(const void* site) const {
    std::vector<const void*> path;
    for (; is_node(site); site = static_cast<const Node*>(site)->outer)
      path.push_back(static_cast<const Node*>(site)->code);
    if (site != nullptr) path.push_back(site);
    return path;
  }

  [[nodiscard]] const void* innermost_of(const void* site) const {
    return is_node(site) ? static_cast<const Node*>(site)->code : site;
  }

 private:
  struct Node {
    const void* code;
    const void* outer;
  };

  [[nodiscard]] bool is_node(const void* site) const {
    return ByteRange(nodes_.data(), nodes_.size() * sizeof(Node)).holds(site);
  }

  [[gnu::noinline]] const void* look_up(const void* code, const void* outer, const Node*& recent) {
    constexpr std::size_t most_nodes = std::size_t{1} << 20U;
    nodes_.reserve(most_nodes);
    if (const auto known = known_.find({code, outer}); known != known_.end()) return recent = known->second;
    if (nodes_.size() == most_nodes) return code;
    return recent = known_[{code, outer}] = &nodes_.emplace_back(Node{code, outer});
  }

  /// They never move.
  std::vector<Node> nodes_;
  std::map<std::pair<const void*, const void*>, const Node*> known_;
  static constexpr unsigned recent_bits = 12;
  std::array<const Node*, std::size_t{1} << recent_bits> recent_{};
};

}  // namespace slotcheck
