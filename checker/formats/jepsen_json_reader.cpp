// Jepsen's events, written as JSON objects.
#include <simdjson.h>

#include <algorithm>
#include <deque>
#include <string>

#include <slotcheck/checker/formats/jepsen_events.hpp>
#include <slotcheck/checker/formats/map_splitter.hpp>
#include <slotcheck/checker/formats/readers.hpp>
#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

/// `texts` owns the text of whatever is not a string.
EdnForm form_of(simdjson::dom::element element, std::deque<std::string>& texts) {
  if (std::string_view text; element.get(text) == simdjson::SUCCESS) return {EdnForm::Kind::string, text, {}};
  EdnForm form{EdnForm::Kind::atom, texts.emplace_back(simdjson::minify(element)), {}};
  if (simdjson::dom::array array; element.get(array) == simdjson::SUCCESS) {
    form.kind = EdnForm::Kind::collection;
    for (const simdjson::dom::element item : array) form.items.push_back(form_of(item, texts));
  } else if (simdjson::dom::object object; element.get(object) == simdjson::SUCCESS) {
    form.kind = EdnForm::Kind::collection;
    for (const auto [key, value] : object)
      form.items.insert(form.items.end(), {{EdnForm::Kind::string, key, {}}, form_of(value, texts)});
  }
  return form;
}

}  // namespace

bool has_jepsen_events(std::string_view json) {
  const auto has_key = [&](std::string_view quoted) {
    return std::search(json.begin(), json.end(), quoted.begin(), quoted.end(),
                       [](char left, char right) { return to_lower(left) == right; }) != json.end();
  };
  return !has_key("\"call\"") && (has_key("\"f\"") || has_key("\":f\""));
}

void read_jepsen_json(TextInput& input, History& history) {
  JepsenEvents events(history);
  MapSplitter splitter(input, MapSplitter::Syntax::json);
  simdjson::dom::parser parser;
  if (parser.allocate(0, deepest_nesting) != simdjson::SUCCESS) throw std::bad_alloc();
  while (const std::optional<MapSplitter::Map> map = splitter.next()) {
    simdjson::dom::element object;
    if (const simdjson::error_code error = parser.parse(map->text.data(), map->text.size(), true).get(object))
      throw HistoryError(map->line, std::string("this is not valid JSON: ") + simdjson::error_message(error));
    std::deque<std::string> texts;
    events.add_map(form_of(object, texts).items, map->line);
  }
  events.finish();
}

}  // namespace slotcheck
