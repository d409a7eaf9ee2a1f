#include <slotcheck/checker/formats/map_splitter.hpp>

#include <algorithm>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {

std::optional<MapSplitter::Map> MapSplitter::next() {
  if (!skip_to_map()) {
    if (is_inside_collection())
      throw HistoryError(last_line_, std::string("the file is cut off: it ends before the closing ") + closer_);
    return std::nullopt;
  }
  const std::size_t length = measure_map();
  const Map map{input_.window().substr(0, length), input_.line()};
  input_.consume(length);
  last_line_ = input_.line();
  return map;
}

void MapSplitter::skip_while(bool (*matches)(char)) {
  do {
    const std::string_view text = input_.window();
    input_.consume(static_cast<std::size_t>(std::find_if_not(text.begin(), text.end(), matches) - text.begin()));
  } while (input_.window().empty() && input_.extend());
}

bool MapSplitter::skip_to_map() {
  const bool is_edn = syntax_ == Syntax::edn;
  while (true) {
    // Old tools end a file with Ctrl-Z.
    skip_while([](char letter) { return is_blank(letter) || letter == ',' || letter == '\x1a'; });
    if (input_.window().size() < 3) input_.extend();
    if (input_.window().empty()) return false;
    const char first = input_.window().front();
    if (first == '{') return true;
    if (is_edn && first == ';') {
      skip_while([](char letter) { return letter != '\n'; });
    } else if (is_edn && first == '#' && input_.window().size() > 1 && to_lower(input_.window()[1]) >= 'a' &&
               to_lower(input_.window()[1]) <= 'z') {
      skip_while([](char letter) { return letter != '{' && !is_blank(letter); });  // A record's type.
    } else if (!is_inside_collection() && (first == '[' || (is_edn && first == '('))) {
      closer_ = first == '[' ? ']' : ')';
      input_.consume(1);
    } else if (is_inside_collection() && first == closer_) {
      closer_ = '\0';
      input_.consume(1);
    } else if (input_.window().starts_with("\xef\xbb\xbf")) {
      input_.consume(3);  // Files that were joined keep their byte-order marks.
    } else {
      const std::string_view text = input_.window();
      throw HistoryError(input_.line(),
                         "expected an operation in { }, but found " + excerpt(trim(text.substr(0, text.find('\n')))));
    }
  }
}

std::size_t MapSplitter::measure_map() {
  const bool is_edn = syntax_ == Syntax::edn;
  std::size_t depth = 0;
  char awaited = '\0';  // What ends the string or comment that is being passed over.
  std::string_view text = input_.window();
  for (std::size_t at = 0;; ++at) {
    for (; at >= text.size(); text = input_.window()) {
      if (!input_.extend()) throw HistoryError(input_.line(), "the operation is cut off: its { is never closed");
    }
    const char letter = text[at];
    if (letter == '\\' && awaited != '\n') {
      ++at;
    } else if (awaited != '\0') {
      if (letter == awaited) awaited = '\0';
    } else if (letter == '"' || (is_edn && letter == ';')) {
      awaited = letter == '"' ? '"' : '\n';
    } else if (letter == '{' || letter == '[' || letter == '(') {
      if (++depth > deepest_nesting) throw HistoryError(input_.line(), "the nesting is deeper than the limit of 64");
    } else if ((letter == '}' || letter == ']' || letter == ')') && --depth == 0) {
      return at + 1;
    }
  }
}

}  // namespace slotcheck
