#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {

/// Finds the first index of a value in a fixed list, for 8 to 16 bytes a value where a node-based map needs 50.
class ValueTable {
 public:
  explicit ValueTable(std::span<const Value> values)
      : values_(values), slots_(large_table(std::bit_ceil(2 * values.size() + 2), empty)) {
    constexpr std::size_t lookahead = 16;
    for (std::size_t at = 0; at < values.size(); ++at) {
      if (at + lookahead < values.size()) __builtin_prefetch(&slots_[home_of(values[at + lookahead])]);
      std::uint32_t& slot = slots_[slot_of(values[at])];
      has_repeats_ |= slot != empty;
      if (slot == empty) slot = static_cast<std::uint32_t>(at);
    }
  }

  [[nodiscard]] bool has_repeats() const { return has_repeats_; }

  /// The size of the list if the value is not in it.
  [[nodiscard]] std::size_t find(Value value) const {
    const std::uint32_t found = slots_[slot_of(value)];
    return found == empty ? values_.size() : found;
  }

 private:
  static constexpr std::uint32_t empty = ~std::uint32_t{0};

  [[nodiscard]] std::size_t home_of(Value value) const {
    const auto bits = static_cast<std::uint64_t>(value.bits());
    return (bits ^ bits >> 32U) * 0x9e3779b97f4a7c15ULL >> (std::countl_zero(slots_.size()) + 1);
  }

  [[nodiscard]] std::size_t slot_of(Value value) const {
    std::size_t slot = home_of(value);
    while (slots_[slot] != empty && values_[slots_[slot]] != value) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  std::span<const Value> values_;
  std::vector<std::uint32_t> slots_;
  bool has_repeats_ = false;
};

}  // namespace slotcheck
