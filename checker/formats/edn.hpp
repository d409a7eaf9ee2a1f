// As much of EDN as Jepsen's histories use.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

struct EdnForm {
  /// An `atom` is a number, keyword, symbol or character. A map is a `collection` of keys and values in turn.
  enum class Kind : std::uint8_t { atom, string, collection };
  Kind kind = Kind::atom;
  /// A string keeps its escapes, and loses its quotes.
  std::string_view text;
  std::vector<EdnForm> items;
};

class EdnParser {
 public:
  /// Errors are reported on `line`.
  EdnParser(std::string_view text, LineNumber line) : rest_(text), line_(line) {}

  /// The next form, or nothing at the end of the text. Throws `HistoryError`.
  std::optional<EdnForm> next() { return next_before('\0', 0); }

 private:
  std::optional<EdnForm> next_before(char closer, std::size_t depth);
  EdnForm collection(std::size_t depth);
  EdnForm string();
  EdnForm atom();
  void skip_space();

  std::string_view rest_;
  LineNumber line_;
};

}  // namespace slotcheck
