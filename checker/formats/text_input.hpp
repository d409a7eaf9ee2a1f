// The one place where bytes become text: it drops a byte-order mark, decodes UTF-16 and UTF-32, and counts lines.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

/// The longest line or record, and the deepest nesting, that any reader takes.
inline constexpr std::size_t longest_record = std::size_t{1} << 20U;
inline constexpr std::size_t deepest_nesting = 64;

/// Fills the buffer as far as it can, and returns how many bytes it gave; 0 at the end.
using ByteSource = std::function<std::size_t(char* buffer, std::size_t size)>;

/// `-` is standard input. Throws `HistoryError` if the file cannot be read.
ByteSource bytes_of_file(const std::string& path);
/// The text must outlive the source.
ByteSource bytes_of_text(std::string_view text);

/// A window that moves over the text, so that a file of any size is read in constant memory.
class TextInput {
 public:
  /// This many readable bytes follow the window, as simdjson requires.
  static constexpr std::size_t padding = 64;

  explicit TextInput(ByteSource source);

  /// The text that has been read but not consumed. It stays valid until the window is next extended.
  [[nodiscard]] std::string_view window() const { return {buffer_.data() + begin_, end_ - begin_}; }
  /// Returns false at the end of the text. Throws `HistoryError` if the window already exceeds `longest_record`.
  bool extend();
  void consume(std::size_t count) {
    const std::string_view text = window().substr(0, count);
    for (std::size_t at = 0; at < text.size() && (at = text.find('\n', at)) != std::string_view::npos; ++at) ++line_;
    begin_ += text.size();
  }
  /// The line on which the window begins.
  [[nodiscard]] LineNumber line() const { return line_; }

  struct Line {
    /// Without its line end.
    std::string_view text;
    LineNumber number;
    bool is_terminated;
  };
  std::optional<Line> next_line();

  /// Consumes and returns all the rest, which must fit `longest_record`.
  std::string rest();

 private:
  void detect_encoding();
  std::size_t read_bytes();
  void decode_units();

  ByteSource source_;
  /// The bytes per code unit, and those of wide text that await decoding.
  std::size_t unit_size_ = 1;
  bool is_big_endian_ = false;
  std::string undecoded_;
  /// Old Macintosh files end their lines with a carriage return alone.
  bool has_bare_returns_ = false;
  std::string buffer_;
  std::size_t begin_ = 0;
  std::size_t end_ = 0;
  LineNumber line_ = 1;
};

}  // namespace slotcheck
