#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include <slotcheck/checker/formats/text_input.hpp>

namespace slotcheck {

/// Finds the `{...}` maps of a JSON or EDN text, which stand side by side or inside one outer collection, without
/// holding more than one in memory.
class MapSplitter {
 public:
  enum class Syntax : std::uint8_t { json, edn };
  struct Map {
    std::string_view text;
    LineNumber line;
  };

  MapSplitter(TextInput& input, Syntax syntax) : input_(input), syntax_(syntax) {}

  /// Consumes the next map, if there is one. Throws `HistoryError`.
  std::optional<Map> next();
  [[nodiscard]] bool is_inside_collection() const { return closer_ != '\0'; }

 private:
  bool skip_to_map();
  void skip_while(bool (*matches)(char));
  std::size_t measure_map();

  TextInput& input_;
  Syntax syntax_;
  char closer_ = '\0';
  LineNumber last_line_ = 1;
};

}  // namespace slotcheck
