// The values that registers are tested with. Each word names its write and its place, so any mixture shows.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <optional>

#include <slotcheck/harness/scenario/sizes.hpp>
#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

/// 0 is the initial value, and each write has a number of its own.
using ValueId = std::int32_t;
/// A value whose words do not all come from one write.
inline constexpr ValueId torn_value = -1;
/// The smallest value that can tear, and so the one that most executions have.
inline constexpr std::uint32_t usual_words = 2;
inline constexpr std::uint32_t any_words = 0;

/// `FixedWords` is the size of all values, or `any_words`. A fixed size is faster, since its copies have no loop.
template <std::uint32_t FixedWords>
constexpr std::uint32_t size_given(std::uint32_t words) {
  return FixedWords == any_words ? words : FixedWords;
}

namespace value_code {
/// Multiplying by an odd number makes nearly every byte differ between values, and can be undone.
inline constexpr Word factor = 0x9e3779b97f4a7c15ULL;
inline constexpr Word inverse = 0xf1de83e19937733dULL;
static_assert(factor * inverse == 1);
}  // namespace value_code

constexpr Word word_of(ValueId value, std::uint32_t place) {
  return (static_cast<Word>(value) + (Word{place + 1} << 32U)) * value_code::factor;
}

/// The value that a word belongs to, if it belongs to any.
constexpr std::optional<ValueId> value_with(Word word) {
  const Word plain = word * value_code::inverse;
  const auto value = static_cast<ValueId>(plain);
  return value >= 0 && (plain >> 32U) - 1 < most_words ? std::optional(value) : std::nullopt;
}

/// A value of 1 to 64 words. Only the words in use are ever touched.
class Words {
 public:
  explicit Words(std::uint32_t count) : count_(count) {}
  Words(ValueId value, std::uint32_t count) : count_(count) {
    words_[0] = word_of(value, 0);
    for (std::uint32_t place = 1; place < count; ++place) words_[place] = word_of(value, place);
  }
  Words(const Words& other) noexcept { *this = other; }
  Words& operator=(const Words& other) noexcept {
    count_ = other.count_;
    if (this != &other) std::copy_n(other.words_.begin(), count_, words_.begin());
    return *this;
  }

  [[nodiscard]] std::uint32_t size() const { return count_; }
  Word& operator[](std::uint32_t place) { return words_[place]; }
  const Word& operator[](std::uint32_t place) const { return words_[place]; }

  /// `count` is `size()`, which a caller may know better than the compiler does.
  [[nodiscard]] ValueId identify(std::uint32_t count) const {
    const auto value = static_cast<ValueId>(words_[0] * value_code::inverse);
    Word difference = 0;
    for (std::uint32_t place = 0; place < count; ++place) difference |= words_[place] ^ word_of(value, place);
    return difference == 0 && value >= 0 ? value : torn_value;
  }

 private:
  std::array<Word, most_words> words_;
  std::uint32_t count_;
};

}  // namespace slotcheck
