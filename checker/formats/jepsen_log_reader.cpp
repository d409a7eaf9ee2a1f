#include <algorithm>
#include <array>
#include <utility>

#include <slotcheck/checker/formats/jepsen_events.hpp>
#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

/// Mail and web pages put other kinds of space in a log that passes through them.
std::string with_plain_spaces(std::string_view line) {
  std::string plain(line);
  for (const std::string_view space : {"\u00a0", "\u2002", "\u2003", "\u2007", "\u2009", "\u202f", "\u3000"}) {
    for (std::size_t at = plain.find(space); at != std::string::npos; at = plain.find(space, at))
      plain.replace(at, space.size(), " ");
  }
  return plain;
}

/// What follows the logger's name, or the whole of a line that has none, as in Jepsen's `history.txt`.
std::string_view log_message(std::string_view line, bool& is_from_event_logger) {
  for (const std::string_view name : {"jepsen.util", "jepsen.print"}) {
    const auto* logger = std::search(line.begin(), line.end(), name.begin(), name.end(),
                                     [](char left, char right) { return to_lower(left) == right; });
    is_from_event_logger = logger != line.end();
    if (!is_from_event_logger) continue;
    line = trim(line.substr(static_cast<std::size_t>(logger - line.begin()) + name.size()));
    return line.starts_with('-') || (line.starts_with(':') && line.size() > 1 && is_blank(line[1]))
               ? trim(line.substr(1))
               : line;
  }
  return trim(line);
}

/// Whether it has a process, a type and a keyword in a row, anywhere. A map, which has `:type` there, does not count.
bool looks_like_client_event(std::string_view line) {
  std::array<std::string_view, 3> words;
  while (!(line = trim(line)).empty()) {
    words = {words[1], words[2], line.substr(0, line.find_first_of(" \t"))};
    line.remove_prefix(words[2].size());
    const bool is_type = spells(words[1], ":invoke") || spells(words[1], ":ok") || spells(words[1], ":fail") ||
                         spells(words[1], ":info");
    if (is_type && words[2].starts_with(':') && std::any_of(words[0].begin(), words[0].end(), is_digit) &&
        words[0].find("nemesis") == std::string_view::npos)
      return true;
  }
  return false;
}

/// The text of a client's event, from its process number on. Other log output gives nothing.
std::optional<std::string_view> client_event_in(std::string_view line) {
  bool is_from_event_logger = false;
  const std::string_view message = log_message(line, is_from_event_logger);
  const std::size_t digits = std::min(message.find_first_not_of("0123456789"), message.size());
  if (digits == 0) return std::nullopt;
  const std::string_view rest = trim(message.substr(digits));
  const bool is_separated = digits < message.size() && is_blank(message[digits]);
  if ((is_separated && rest.starts_with(':')) || (is_from_event_logger && (is_separated || rest.empty())))
    return message;
  return std::nullopt;
}

}  // namespace

bool is_jepsen_log_event(std::string_view raw_line) {
  const std::string line = with_plain_spaces(raw_line);
  bool is_from_event_logger = false;
  return client_event_in(line) || looks_like_client_event(line) ||
         spells(log_message(line, is_from_event_logger).substr(0, 8), ":nemesis");
}

void read_jepsen_log(TextInput& input, History& history) {
  JepsenEvents events(history);
  std::string last_event;
  while (const std::optional<TextInput::Line> line = input.next_line()) {
    const std::string plain = with_plain_spaces(line->text);
    const std::optional<std::string_view> text = client_event_in(plain);
    if (!text) {
      if (looks_like_client_event(plain))
        throw HistoryError(
            line->number,
            "this looks like an event, but its process does not begin the line or follow jepsen.print or jepsen.util");
      const bool is_cut_off =
          !line->is_terminated && !trim(line->text).empty() && last_event.starts_with(trim(line->text));
      if (is_cut_off) throw HistoryError(line->number, "the last line is cut off");
      continue;
    }
    last_event = trim(line->text);
    EdnParser parser(*text, line->number);
    std::array<EdnForm, 4> parts;
    for (EdnForm& part : parts) {
      std::optional<EdnForm> form = parser.next();
      if (!form)
        throw HistoryError(line->number, "the event is cut off: it needs a process, a type, a function and a value");
      part = std::move(*form);
    }
    const std::string_view value = parts[3].text;
    if (parts[3].kind == EdnForm::Kind::atom && (spells(value, "n") || spells(value, "ni")))
      throw HistoryError(line->number, "the value is cut off");
    events.add({line->number, parts.data(), &parts[1], &parts[2], &parts[3], nullptr});
  }
  events.finish();
}

}  // namespace slotcheck
