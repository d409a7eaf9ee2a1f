#include <slotcheck/checker/read_history.hpp>

#include <algorithm>
#include <filesystem>

#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

using Reader = void (*)(TextInput&, History&);

/// JSON and EDN show themselves in the first key of their first map.
Reader reader_of_maps(std::string_view text) {
  bool is_in_map = false;
  while (!(text = trim(text)).empty()) {
    if (text.front() == ';') {
      text.remove_prefix(std::min(text.find('\n'), text.size()));
    } else if (is_in_map) {
      return text.front() == ':' ? read_edn : read_json;
    } else if (text.front() == '#' && text.find('{') < text.find_first_of(" \n")) {
      text.remove_prefix(text.find('{'));
    } else if (text.front() == '[' || text.front() == '(' || text.front() == '{') {
      is_in_map = text.front() == '{';
      text.remove_prefix(1);
    } else {
      return nullptr;
    }
  }
  return is_in_map ? read_json : nullptr;
}

Reader reader_of_lines(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    if (is_jepsen_log_event(line)) return read_jepsen_log;
    if (is_table_header(line)) return read_table;
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return nullptr;
}

Reader reader_of_json(TextInput& input) {
  constexpr std::size_t telling_bytes = 1U << 14U;
  while (input.window().size() < telling_bytes && input.extend()) {
  }
  return has_jepsen_events(input.window().substr(0, telling_bytes)) ? read_jepsen_json : read_json;
}

/// A log may go on for any length before its first event. Returns whether there is one, and consumes the lines before
/// it.
bool skip_to_log_event(TextInput& input) {
  while (true) {
    const std::string_view line = input.window().substr(0, input.window().find('\n'));
    const bool is_whole = line.size() < input.window().size();
    if (!is_whole && input.extend()) continue;
    if (is_jepsen_log_event(input.window().substr(0, line.size()))) return true;
    if (!is_whole) return false;
    input.consume(line.size() + 1);
  }
}

Reader recognise(TextInput& input) {
  do {
    if (const Reader reader = reader_of_maps(input.window()))
      return reader == read_json ? reader_of_json(input) : reader;
    if (const Reader reader = reader_of_lines(input.window())) return reader;
  } while (input.window().size() <= longest_record && input.extend());

  const std::string_view text = trim(input.window());
  if (text.empty()) throw HistoryError(1, "no operations: the file is empty");
  const std::string beginning = excerpt(trim(text.substr(0, text.find('\n'))));
  if (skip_to_log_event(input)) return read_jepsen_log;
  throw HistoryError(
      1, "no operations: this is not a history in JSON, CSV, TSV, EDN or Jepsen's log format; it begins " + beginning);
}

History read_history(const ByteSource& source, std::size_t expected_bytes, const Limits& limits) {
  // Pages that stay unused cost nothing, whereas growing would copy the whole history.
  constexpr std::size_t shortest_usual_record = 32;
  History history;
  history.reserve(std::min(expected_bytes / shortest_usual_record, limits.memory_bytes / sizeof(Operation)));
  TextInput input([&](char* buffer, std::size_t size) {
    limits.enforce(history.bytes_in_use());
    return source(buffer, size);
  });
  recognise(input)(input, history);
  if (history.operations().empty())
    history.warnings.emplace_back(history.dropped_operations == 0
                                      ? "the history has no operations, so nothing was checked"
                                      : "every operation of the history failed, so nothing was checked");
  return history;
}

}  // namespace

History read_history_file(const std::string& path, const Limits& limits) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return read_history(bytes_of_file(path), error ? 0 : size, limits);
}

History read_history_text(std::string_view text, const Limits& limits) {
  return read_history(bytes_of_text(text), text.size(), limits);
}

}  // namespace slotcheck
