// Text for people, and text from them.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/checker/property.hpp>

namespace slotcheck {

using Seconds = std::chrono::duration<double>;

struct Character {
  /// Absent for a byte that is not UTF-8.
  std::optional<char32_t> code;
  std::size_t length = 1;
};
Character first_character(std::string_view text);
/// False for control characters, and for those that change the direction or the lines of text.
bool is_printable(char32_t code);

/// Spells control characters and bytes that are not UTF-8 as `\x1b`, so that users' text cannot steer a terminal.
std::string printable(std::string_view text);
/// The same, and safe in HTML and XML, in text and in attributes.
std::string markup_escaped(std::string_view text);
/// The columns that printable text takes.
std::size_t display_width(std::string_view text);
std::string shell_quoted(std::string_view word);
/// As in 1,234,567.
std::string grouped(std::uint64_t number);
/// As in "1 write" and "2 writes".
std::string counted(std::uint64_t number, std::string_view noun);
std::string capitalised(std::string text);
std::string joined(PropertySet properties);
std::vector<std::string> split(std::string_view text, char separator);

/// Throws an `Error` that names the nearest of `valid`. `what` is a noun such as "model".
[[noreturn]] void reject_name(std::string_view what, std::string_view name, const std::vector<std::string>& valid);

/// The member of `values` that has this name. Throws `Error`.
template <class Values>
typename Values::value_type parse_name(const Values& values, std::string_view what, std::string_view name) {
  if (const auto value = find_named(values, name)) return *value;
  std::vector<std::string> valid;
  valid.reserve(values.size());
  for (const auto& value : values) valid.emplace_back(name_of(value));
  reject_name(what, name, valid);
}

/// From names that are separated by commas, and back. The first throws `Error`.
PropertySet parse_properties(std::string_view list);
std::string list_of(PropertySet properties);

// These throw an `Error` that begins with `what`.
std::uint64_t parse_number(std::string_view what, std::string_view text, std::uint64_t least = 0,
                           std::uint64_t most = ~std::uint64_t{0});
/// A number with `ms`, `s`, `m` or `h`.
Seconds parse_duration(std::string_view what, std::string_view text);
/// A number with `K`, `M` or `G`.
std::uint64_t parse_bytes(std::string_view what, std::string_view text);

}  // namespace slotcheck
