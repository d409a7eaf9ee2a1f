#include <slotcheck/checker/formats/edn.hpp>

#include <algorithm>
#include <utility>

#include <slotcheck/checker/formats/text_input.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {

void EdnParser::skip_space() {
  while (!rest_.empty() && (is_blank(rest_.front()) || rest_.front() == ',' || rest_.front() == ';')) {
    rest_.remove_prefix(rest_.front() == ';' ? std::min(rest_.find('\n'), rest_.size()) : 1);
  }
}

std::optional<EdnForm> EdnParser::next_before(char closer, std::size_t depth) {
  if (depth > deepest_nesting) throw HistoryError(line_, "the nesting is deeper than the limit of 64");
  for (skip_space(); rest_.starts_with('#'); skip_space()) {
    if (rest_.starts_with("#_")) {
      rest_.remove_prefix(2);
      if (!next_before(closer, depth + 1)) throw HistoryError(line_, "nothing follows #_");
    } else if (rest_.starts_with("##")) {
      return atom();
    } else {
      atom();  // A tag, or the mark of a set.
    }
  }
  if (rest_.empty()) {
    if (closer != '\0') throw HistoryError(line_, std::string("the text is cut off before a closing ") + closer);
    return std::nullopt;
  }
  switch (rest_.front()) {
    case '(':
    case '[':
    case '{':
      return collection(depth);
    case '"':
      return string();
    case ')':
    case ']':
    case '}':
      if (rest_.front() != closer) throw HistoryError(line_, std::string("nothing opens this ") + rest_.front());
      rest_.remove_prefix(1);
      return std::nullopt;
    default:
      return atom();
  }
}

EdnForm EdnParser::collection(std::size_t depth) {
  const std::string_view start = rest_;
  const char closer = std::string_view(")]}")[std::string_view("([{").find(rest_.front())];
  rest_.remove_prefix(1);
  EdnForm form{EdnForm::Kind::collection, {}, {}};
  while (std::optional<EdnForm> item = next_before(closer, depth + 1)) form.items.push_back(std::move(*item));
  form.text = start.substr(0, start.size() - rest_.size());
  return form;
}

EdnForm EdnParser::string() {
  std::size_t end = 1;
  while (end < rest_.size() && rest_[end] != '"') end += rest_[end] == '\\' ? 2 : 1;
  if (end >= rest_.size()) throw HistoryError(line_, "a string is never closed");
  EdnForm form{EdnForm::Kind::string, rest_.substr(1, end - 1), {}};
  rest_.remove_prefix(end + 1);
  return form;
}

EdnForm EdnParser::atom() {
  const auto ends_atom = [](char letter) {
    return is_blank(letter) || std::string_view(",;\"()[]{}").find(letter) != std::string_view::npos;
  };
  // A character literal may be any of those.
  const std::size_t first_free = std::min<std::size_t>(rest_.starts_with('\\') ? 2 : 1, rest_.size());
  const auto length =
      static_cast<std::size_t>(std::find_if(rest_.begin() + first_free, rest_.end(), ends_atom) - rest_.begin());
  EdnForm form{EdnForm::Kind::atom, rest_.substr(0, length), {}};
  rest_.remove_prefix(length);
  return form;
}

}  // namespace slotcheck
