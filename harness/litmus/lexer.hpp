#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

namespace slotcheck::litmus {

/// Splits a litmus test into words and signs, one ahead. Every failure is an `Error` with the file and the line.
class Lexer {
 public:
  Lexer(std::string_view text, std::string file) : rest_(text), file_(std::move(file)) {}

  /// Reads the first line and passes over the notes that may follow it. Returns the name of the test.
  std::string read_header();

  /// Empty at the end of the text.
  [[nodiscard]] std::string_view peek() const { return token_; }
  std::string_view take();
  bool accept(std::string_view token);
  void expect(std::string_view token);
  [[nodiscard]] bool is_at_name() const;
  [[nodiscard]] bool is_at_number() const;
  std::string name(std::string_view what);
  /// With an optional minus sign.
  std::int64_t number();

  [[noreturn]] void reject(const std::string& cause) const;
  [[noreturn]] void reject_instead_of(std::string_view wanted) const;

  /// Whether a register such as `0:r1` is next, and not a number.
  [[nodiscard]] bool is_at_register() const { return is_at_number() && rest_.starts_with(':'); }

  /// Counts nesting while it lives, so that no input can exhaust the stack.
  class Level {
   public:
    explicit Level(Lexer& lexer);
    ~Level() { lexer_.depth_ = outer_depth_; }
    Level(const Level&) = delete;
    Level& operator=(const Level&) = delete;
    void deepen();

   private:
    Lexer& lexer_;
    unsigned outer_depth_;
  };

 private:
  void skip(std::size_t count);
  [[nodiscard]] bool is_at_ocaml_comment() const;
  void skip_space_and_comments();

  std::string_view rest_;
  std::string file_;
  std::string_view token_;
  std::size_t line_ = 1;
  std::size_t token_line_ = 1;
  unsigned depth_ = 0;
  unsigned open_braces_ = 0;
};

}  // namespace slotcheck::litmus
