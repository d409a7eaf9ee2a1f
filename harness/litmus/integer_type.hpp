#pragma once

#include <cstdint>
#include <optional>

#include <slotcheck/harness/litmus/lexer.hpp>
#include <slotcheck/scheduler/access.hpp>

namespace slotcheck::litmus {

/// As in herd7, whatever is not declared otherwise is an `int`.
struct IntegerType {
  /// 1 for `bool`.
  unsigned bits = 32;
  bool is_signed = true;

  /// Of the bits that it takes up in memory.
  [[nodiscard]] Word mask() const { return bits == 64 ? ~Word{0} : (Word{1} << bits) - 1; }
  /// The value after C's conversion to this type.
  [[nodiscard]] std::int64_t convert(std::int64_t value) const {
    if (bits == 1) return value != 0 ? 1 : 0;
    const Word kept = static_cast<Word>(value) & mask();
    return static_cast<std::int64_t>(is_signed && (kept >> (bits - 1)) != 0 ? kept | ~mask() : kept);
  }
  [[nodiscard]] Word in_memory(std::int64_t value) const { return static_cast<Word>(convert(value)) & mask(); }
};

inline constexpr IntegerType pointer_type{64, true};

/// Takes the stars of a declarator, with their qualifiers, and returns how many there were.
unsigned accept_stars(Lexer& lexer);
/// Takes the words of a type, if the lexer is at one.
std::optional<IntegerType> accept_type(Lexer& lexer);

}  // namespace slotcheck::litmus
