#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// Estimates how many distinct behaviours were seen, to about 2%, in 4 KiB (HyperLogLog). The order of adding and
/// merging does not matter, so the estimate is the same however the work was divided.
struct Behaviours {
  static constexpr unsigned index_bits = 12;
  std::array<std::uint8_t, std::size_t{1} << index_bits> ranks{};

  void add(std::uint64_t behaviour) {
    const std::uint64_t hash = scramble(behaviour);
    std::uint8_t& rank = ranks[hash % ranks.size()];
    rank = std::max(rank, static_cast<std::uint8_t>(1 + std::countl_zero(hash | ranks.size())));
  }

  void merge(const Behaviours& other) {
    std::transform(ranks.begin(), ranks.end(), other.ranks.begin(), ranks.begin(),
                   [](auto left, auto right) { return std::max(left, right); });
  }

  [[nodiscard]] std::uint64_t estimate() const {
    const auto size = static_cast<double>(ranks.size());
    double sum = 0;
    for (const std::uint8_t rank : ranks) sum += std::ldexp(1.0, -rank);
    const auto empty = static_cast<double>(std::count(ranks.begin(), ranks.end(), 0));
    const double harmonic = 0.7213 / (1 + 1.079 / size) * size * size / sum;
    // Few behaviours are better counted by the registers that they leave empty.
    return static_cast<std::uint64_t>(
        std::llround(harmonic <= 2.5 * size && empty > 0 ? size * std::log(size / empty) : harmonic));
  }
};

}  // namespace slotcheck
