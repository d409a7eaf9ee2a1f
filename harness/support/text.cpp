#include <slotcheck/harness/support/text.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <utf8proc.h>

#include <CLI/Error.hpp>
#include <CLI/Validators.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t at = 1; at <= to.size(); ++at) {
      const std::size_t replaced = diagonal + (to_lower(letter) == to_lower(to[at - 1]) ? 0 : 1);
      diagonal = std::exchange(row[at], std::min({row[at] + 1, row[at - 1] + 1, replaced}));
    }
  }
  return row.back();
}

/// A positive number with one of the units, in any letter case.
std::optional<double> parse_quantity(std::string_view text, const std::map<std::string, double>& units) {
  using Parser = CLI::AsNumberWithUnit;
  // The parser would take a unit alone for one of it.
  if (text.find_first_of("0123456789") == std::string_view::npos) return std::nullopt;
  std::string number(text);
  try {
    Parser(units, Parser::Options(Parser::CASE_INSENSITIVE | Parser::UNIT_REQUIRED))(number);
  } catch (const CLI::ValidationError&) {
    return std::nullopt;
  }
  const std::optional<double> amount = parse_whole<double>(number);
  return amount > 0 ? amount : std::nullopt;
}

}  // namespace

Character first_character(std::string_view text) {
  utf8proc_int32_t code = 0;
  const utf8proc_ssize_t length =
      utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &code);
  return length > 0 ? Character{static_cast<char32_t>(code), static_cast<std::size_t>(length)} : Character{};
}

bool is_printable(char32_t code) {
  const bool is_control = code < 0x20 || (code >= 0x7f && code < 0xa0);
  const bool steers_text = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return !is_control && !steers_text && code != 0xfffe && code != 0xffff;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const Character next = first_character(text);
    for (const char byte : text.substr(0, next.length)) {
      result += next.code && is_printable(*next.code) ? std::string(1, byte)
                                                      : fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
    }
    text.remove_prefix(next.length);
  }
  return result;
}

std::string markup_escaped(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    const bool is_special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    result += is_special ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return result;
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const Character next = first_character(text);
    width += static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(next.code.value_or('?'))));
    text.remove_prefix(next.length);
  }
  return width;
}

std::string shell_quoted(std::string_view word) {
  const auto is_plain = [](char letter) {
    return is_digit(letter) || (to_lower(letter) >= 'a' && to_lower(letter) <= 'z') ||
           std::string_view("_-+.,:/%=@").find(letter) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? std::string(R"('\'')") : std::string(1, letter);
  return quoted + "'";
}

std::string grouped(std::uint64_t number) {
  return number < 1000 ? std::to_string(number) : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string capitalised(std::string text) {
  if (!text.empty() && text.front() >= 'a' && text.front() <= 'z')
    text.front() = static_cast<char>(text.front() - 'a' + 'A');
  return text;
}

PropertySet parse_properties(std::string_view list) {
  PropertySet properties;
  for (const std::string& name : split(list, ',')) properties.add(parse_name(all_properties, "property", trim(name)));
  return properties;
}

std::string list_of(PropertySet properties) {
  std::string list;
  for (const std::string_view name : properties.names()) list.append(list.empty() ? "" : ",").append(name);
  return list;
}

std::string joined(PropertySet properties) { return fmt::format("{}", fmt::join(properties.names(), ", ")); }

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text)
    letter == separator ? static_cast<void>(parts.emplace_back()) : parts.back().push_back(letter);
  return parts;
}

void reject_name(std::string_view what, std::string_view name, const std::vector<std::string>& valid) {
  constexpr std::size_t most_to_list = 12;
  const std::string_view start = name.substr(0, 100);
  const auto nearest =
      std::min_element(valid.begin(), valid.end(), [&](const std::string& left, const std::string& right) {
        return edit_distance(start, left) < edit_distance(start, right);
      });
  std::string message = fmt::format("unknown {} \"{}\"", what, start);
  if (nearest != valid.end()) message += fmt::format("; did you mean \"{}\"?", *nearest);
  if (!valid.empty() && valid.size() <= most_to_list) message += fmt::format(" (one of: {})", fmt::join(valid, ", "));
  throw Error(message);
}

std::uint64_t parse_number(std::string_view what, std::string_view text, std::uint64_t least, std::uint64_t most) {
  const std::optional<std::uint64_t> number = parse_whole<std::uint64_t>(text);
  if (number && *number >= least && *number <= most) return *number;
  throw Error(fmt::format("{} must be a whole number from {} to {}, not {}", what, least, most, excerpt(text)));
}

Seconds parse_duration(std::string_view what, std::string_view text) {
  constexpr double longest = 1e9;
  const std::map<std::string, double> units{{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"h", 3600}};
  if (const std::optional<double> seconds = parse_quantity(text, units)) return Seconds(std::min(*seconds, longest));
  throw Error(fmt::format("{} must be a positive number with the unit ms, s, m or h, such as 90s, not {}", what,
                          excerpt(text)));
}

std::uint64_t parse_bytes(std::string_view what, std::string_view text) {
  constexpr double largest = 0x1p60;
  // In mebibytes, since the parser keeps only six digits.
  const std::map<std::string, double> units{{"k", 0x1p-10},  {"m", 1},  {"g", 0x1p10},
                                            {"kb", 0x1p-10}, {"mb", 1}, {"gb", 0x1p10}};
  if (const std::optional<double> size = parse_quantity(text, units))
    return static_cast<std::uint64_t>(std::round(std::min(*size * 0x1p20, largest)));
  throw Error(
      fmt::format("{} must be a positive number with the unit K, M or G, such as 512M, not {}", what, excerpt(text)));
}

}  // namespace slotcheck
