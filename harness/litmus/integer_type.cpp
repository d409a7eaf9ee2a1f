#include <slotcheck/harness/litmus/integer_type.hpp>

#include <map>

namespace slotcheck::litmus {
namespace {

/// Changes the type as that word of its name says. Returns false for any other word.
bool apply_type_word(std::string_view word, IntegerType& type) {
  static const std::map<std::string_view, unsigned> widths{
      {"bool", 1},      {"_Bool", 1},      {"char", 8},     {"schar", 8},    {"short", 16},   {"long", 64},
      {"llong", 64},    {"int8_t", 8},     {"int16_t", 16}, {"int32_t", 32}, {"int64_t", 64}, {"intptr_t", 64},
      {"intmax_t", 64}, {"ptrdiff_t", 64}, {"ssize_t", 64}, {"size_t", 64}};
  if (word == "const" || word == "volatile" || word == "_Atomic" || word == "signed" || word == "register") return true;
  if (word.starts_with("atomic_")) word.remove_prefix(std::string_view("atomic_").size());
  const bool is_unsigned = word.starts_with('u') || word == "size_t";
  const std::string_view base = word == "unsigned" ? "int" : word.substr(word.starts_with('u') ? 1 : 0);
  const auto width = widths.find(base);
  if (width == widths.end() && base != "int") return false;
  if (width != widths.end()) type.bits = width->second;
  type.is_signed &= !is_unsigned;
  return true;
}

}  // namespace

unsigned accept_stars(Lexer& lexer) {
  unsigned stars = 0;
  for (; lexer.accept("*"); ++stars) {
    while (lexer.accept("const") || lexer.accept("volatile") || lexer.accept("restrict") || lexer.accept("_Atomic")) {
    }
  }
  return stars;
}

std::optional<IntegerType> accept_type(Lexer& lexer) {
  IntegerType type;
  bool has_words = false;
  unsigned open_brackets = 0;
  for (; apply_type_word(lexer.peek(), type); has_words = true) {
    if (lexer.take() == "_Atomic" && lexer.accept("(")) ++open_brackets;
  }
  if (open_brackets > 0 && accept_stars(lexer) > 0) type = pointer_type;
  for (; open_brackets > 0; --open_brackets) lexer.expect(")");
  return has_words ? std::optional(type) : std::nullopt;
}

}  // namespace slotcheck::litmus
