#include <slotcheck/scheduler/search/search_path.hpp>

#include <array>
#include <bit>

namespace slotcheck {
namespace {

constexpr std::uint32_t deferred_mark = ~std::uint32_t{0};
/// The pick follows it.
constexpr std::uint32_t late_mark = deferred_mark - 1;
using PackedPick = std::array<std::uint32_t, 4>;

}  // namespace

void append_branch(SearchPath& path, const Branch& branch) {
  if (branch.kind != Branch::Kind::late)
    return path.push_back(branch.kind == Branch::Kind::picked ? branch.index : deferred_mark);
  path.push_back(late_mark);
  for (const std::uint32_t number : std::bit_cast<PackedPick>(branch.pick)) path.push_back(number);
}

std::vector<Branch> branches_of(const SearchPath& path) {
  std::vector<Branch> branches;
  for (auto next = path.begin(); next != path.end();) {
    const std::uint32_t first = *next++;
    if (first == late_mark) {
      PackedPick packed{};
      for (std::uint32_t& number : packed) number = *next++;
      branches.push_back({Branch::Kind::late, 0, std::bit_cast<Pick>(packed)});
    } else {
      branches.push_back(first == deferred_mark ? Branch{Branch::Kind::deferred} : Branch{Branch::Kind::picked, first});
    }
  }
  return branches;
}

}  // namespace slotcheck
