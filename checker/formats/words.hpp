// Small judgements about pieces of text, shared by the readers.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
constexpr bool is_blank(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }
constexpr char to_lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// Also takes off the no-break spaces that spreadsheets leave.
constexpr std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\xc2\xa0";
  while (!text.empty() && (is_blank(text.front()) || text.starts_with(no_break_space)))
    text.remove_prefix(is_blank(text.front()) ? 1 : 2);
  while (!text.empty() && (is_blank(text.back()) || text.ends_with(no_break_space)))
    text.remove_suffix(is_blank(text.back()) ? 1 : 2);
  return text;
}

/// Whether `text` is the lower-case `word` in any letter case.
constexpr bool spells(std::string_view text, std::string_view word) {
  return std::equal(text.begin(), text.end(), word.begin(), word.end(),
                    [](char left, char right) { return to_lower(left) == right; });
}

constexpr bool spells_null(std::string_view text) { return spells(text, "null") || spells(text, "nil"); }

template <class Integer>
std::optional<Integer> parse_whole(std::string_view text) {
  Integer number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// An integer of 64 bits, signed or not, as a program prints it: `7` or `7.0`, but not `007`, which is a name.
inline std::optional<Value> parse_integer_value(std::string_view text) {
  if (const std::size_t point = text.find('.'); point != std::string_view::npos) {
    if (point + 1 == text.size() || text.find_first_not_of('0', point + 1) != std::string_view::npos)
      return std::nullopt;
    text = text.substr(0, point);
  }
  if (text.size() > 1 && (text.front() == '0' || text.starts_with("-0"))) return std::nullopt;
  if (const auto integer = parse_whole<std::int64_t>(text)) return Value(*integer);
  if (const auto large = parse_whole<std::uint64_t>(text))
    return Value(Value::Kind::large_integer, static_cast<std::int64_t>(*large));
  return std::nullopt;
}

/// Quotes the start of some input for an error message.
inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  return '"' + std::string(text.substr(0, longest)) + (text.size() > longest ? "...\"" : "\"");
}

}  // namespace slotcheck
