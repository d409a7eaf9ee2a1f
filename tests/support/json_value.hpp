// A JSON document, read by a parser that owes nothing to the code that wrote it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace slotcheck::tests {

using Names = std::vector<std::string>;

struct JsonValue {
  /// A string's own text, and for anything else its JSON.
  std::string text;
  std::vector<JsonValue> items;
  Names keys;

  /// These throw if the text is not JSON, or if the key is missing.
  static JsonValue parse(std::string_view json);
  static std::vector<JsonValue> parse_lines(std::string_view lines);
  const JsonValue& operator[](std::string_view key) const;

  [[nodiscard]] bool has(std::string_view key) const;
  [[nodiscard]] std::uint64_t number() const { return std::stoull(text); }
  [[nodiscard]] Names names() const;
};

}  // namespace slotcheck::tests
