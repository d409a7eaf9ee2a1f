#pragma once

#include <bit>
#include <cstdint>

namespace slotcheck {

/// Spreads every bit of `value` over the result (the SplitMix64 finaliser).
constexpr std::uint64_t scramble(std::uint64_t value) {
  value = (value ^ (value >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  value = (value ^ (value >> 27U)) * 0x94d049bb133111ebULL;
  return value ^ (value >> 31U);
}

/// A generator with its own distributions, since the standard ones differ between libraries and seeds must not.
class Random {
 public:
  explicit Random(std::uint64_t seed = 0) : state_(scramble(seed)) {}

  /// A counter, folded through one wide multiplication in the manner of wyrand.
  std::uint64_t next() {
    state_ += 0x9e3779b97f4a7c15ULL;
    __extension__ const auto product = static_cast<unsigned __int128>(state_) * (state_ ^ 0xbf58476d1ce4e5b9ULL);
    return static_cast<std::uint64_t>(product >> 64U) ^ static_cast<std::uint64_t>(product);
  }

  /// Uniform in [0, bound).
  std::uint32_t below(std::uint32_t bound) { return static_cast<std::uint32_t>((next() >> 32U) * bound >> 32U); }
  /// Uniform in [low, high].
  std::uint32_t between(std::uint32_t low, std::uint32_t high) { return low + below(high - low + 1); }
  bool one_in(std::uint32_t count) { return below(count) == 0; }
  /// The heads before the first tail of a fair coin, at most `limit`.
  std::uint32_t heads(std::uint32_t limit) {
    return static_cast<std::uint32_t>(std::countr_zero(next() | std::uint64_t{1} << limit));
  }

 private:
  std::uint64_t state_;
};

}  // namespace slotcheck
