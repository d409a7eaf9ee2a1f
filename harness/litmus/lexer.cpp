#include <slotcheck/harness/litmus/lexer.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::litmus {
namespace {

bool begins_name(char letter) { return letter == '_' || (to_lower(letter) >= 'a' && to_lower(letter) <= 'z'); }

/// Where the "*)" is that closes the comment at the start of the text. Such comments nest.
std::size_t end_of_ocaml_comment(std::string_view text) {
  std::size_t depth = 1;
  for (std::size_t at = 2; at < text.size(); ++at) {
    const std::string_view pair = text.substr(at, 2);
    if (pair == "*)" && --depth == 0) return at;
    if (pair == "(*") ++depth;
    if (pair == "(*" || pair == "*)") ++at;
  }
  // The inner "(*" may have been code that reads through a pointer.
  return text.find("*)", 2);
}

}  // namespace

/// In code, "(*x" and "(* x)" read through a pointer.
bool Lexer::is_at_ocaml_comment() const {
  if (!rest_.starts_with("(*")) return false;
  if (open_braces_ == 0) return true;
  if (rest_.size() > 2 && (begins_name(rest_[2]) || rest_[2] == '(')) return false;
  // A name follows, and then a bracket or an operator, where a remark has more words or ends.
  const std::string_view text = trim(rest_.substr(2, 256));
  const auto length = static_cast<std::size_t>(
      std::find_if(text.begin(), text.end(), [](char letter) { return !begins_name(letter) && !is_digit(letter); }) -
      text.begin());
  const std::string_view after = trim(text.substr(length));
  const std::string_view line = rest_.substr(2, rest_.find('\n') - 2);
  return length == 0 || after.empty() ||
         (after.front() != ')' && (std::string_view("=!<>+-*/&|^%").find(after.front()) == std::string_view::npos ||
                                   line.find("*)") != std::string_view::npos));
}

Lexer::Level::Level(Lexer& lexer) : lexer_(lexer), outer_depth_(lexer.depth_) { deepen(); }

void Lexer::Level::deepen() {
  constexpr unsigned deepest = 200;
  if (++lexer_.depth_ > deepest) lexer_.reject(fmt::format("the nesting is deeper than the limit of {}", deepest));
}

void Lexer::reject(const std::string& cause) const { throw Error(fmt::format("{}:{}: {}", file_, token_line_, cause)); }

void Lexer::reject_instead_of(std::string_view wanted) const {
  reject(fmt::format("expected {}, but {}", wanted, token_.empty() ? "the file ends" : "found " + excerpt(token_)));
}

void Lexer::skip(std::size_t count) {
  const std::string_view skipped = rest_.substr(0, count);
  line_ += static_cast<std::size_t>(std::count(skipped.begin(), skipped.end(), '\n'));
  rest_.remove_prefix(skipped.size());
}

void Lexer::skip_space_and_comments() {
  while (!rest_.empty()) {
    if (is_blank(rest_.front()) || rest_.front() == '\x1a') {
      skip(1);
    } else if (rest_.starts_with("//")) {
      skip(rest_.find('\n'));
    } else if (rest_.starts_with("/*") || is_at_ocaml_comment()) {
      token_line_ = line_;
      const std::size_t end = rest_.front() == '/' ? rest_.find("*/", 2) : end_of_ocaml_comment(rest_);
      if (end == std::string_view::npos) reject("a comment is never closed");
      skip(end + 2);
    } else {
      return;
    }
  }
}

std::string Lexer::read_header() {
  if (!spells(take().empty() ? token_ : "", "c")) {
    for (const std::string_view machine : {"AArch64", "ARM", "X86", "X86_64", "PPC", "RISCV", "MIPS", "BPF", "LISA"}) {
      if (token_ == machine)
        reject(fmt::format("this is a test in {} assembly, and only herd7's C dialect is supported", machine));
    }
    reject("a litmus test must begin with \"C\" and its name; only herd7's C dialect is supported, and this begins " +
           excerpt(token_));
  }
  const std::string_view line = trim(rest_.substr(0, rest_.find_first_of("\n{")));
  std::string name(line.substr(0, line.find_first_of(" \t")));
  if (name.empty()) reject("the test has no name");
  skip(static_cast<std::size_t>(line.data() - rest_.data()) + name.size());
  for (skip_space_and_comments(); !rest_.empty() && rest_.front() != '{'; skip_space_and_comments()) {
    const std::string_view note = rest_.substr(0, rest_.find('\n'));
    if (note.front() != '"' && note.find('=') == std::string_view::npos) break;
    skip(note.size());
  }
  take();
  return name;
}

std::string_view Lexer::take() {
  constexpr std::array<std::string_view, 14> pairs{"==",  "!=", "<=", ">=", "&&", "||", "/\\",
                                                   "\\/", "++", "--", "=>", "<>", "<<", ">>"};
  skip_space_and_comments();
  if (!rest_.empty()) token_line_ = line_;
  const auto* word_end =
      std::find_if(rest_.begin(), rest_.end(), [](char letter) { return !begins_name(letter) && !is_digit(letter); });
  auto length = static_cast<std::size_t>(word_end - rest_.begin());
  if (length == 0) length = std::find(pairs.begin(), pairs.end(), rest_.substr(0, 2)) != pairs.end() ? 2 : 1;
  const std::string_view taken = std::exchange(token_, rest_.substr(0, length));
  rest_.remove_prefix(token_.size());
  if (token_ == "{") ++open_braces_;
  if (token_ == "}" && open_braces_ > 0) --open_braces_;
  return taken;
}

bool Lexer::accept(std::string_view token) { return token_ == token && !take().empty(); }

void Lexer::expect(std::string_view token) {
  if (!accept(token)) reject_instead_of(excerpt(token));
}

bool Lexer::is_at_name() const { return !token_.empty() && begins_name(token_.front()); }
bool Lexer::is_at_number() const { return !token_.empty() && is_digit(token_.front()); }

std::string Lexer::name(std::string_view what) {
  if (!is_at_name()) reject_instead_of(what);
  return std::string(take());
}

std::int64_t Lexer::number() {
  const bool is_negative = accept("-");
  std::string_view digits = token_.substr(0, token_.find_last_not_of("uUlL") + 1);
  const bool is_hex = digits.starts_with("0x") || digits.starts_with("0X");
  if (is_hex) digits.remove_prefix(2);
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, is_hex ? 16 : 10);
  if (error != std::errc() || end != digits.end())
    reject_instead_of("a whole number (pointers and arrays are not supported)");
  take();
  return static_cast<std::int64_t>(is_negative ? -value : value);
}

}  // namespace slotcheck::litmus
