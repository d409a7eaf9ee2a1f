#include "json_value.hpp"

#include <simdjson.h>

#include <algorithm>
#include <stdexcept>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck::tests {
namespace {

JsonValue copy_of(simdjson::dom::element element) {
  JsonValue value;
  value.text = element.is_string() ? std::string(std::string_view(element)) : simdjson::minify(element);
  if (element.is_array()) {
    for (const simdjson::dom::element item : simdjson::dom::array(element)) value.items.push_back(copy_of(item));
  } else if (element.is_object()) {
    for (const auto [key, item] : simdjson::dom::object(element)) {
      value.keys.emplace_back(key);
      value.items.push_back(copy_of(item));
    }
  }
  return value;
}

}  // namespace

JsonValue JsonValue::parse(std::string_view json) {
  simdjson::dom::parser parser;
  simdjson::dom::element root;
  if (parser.parse(json.data(), json.size()).get(root) != simdjson::SUCCESS)
    throw std::runtime_error("not JSON: " + std::string(json));
  return copy_of(root);
}

std::vector<JsonValue> JsonValue::parse_lines(std::string_view lines) {
  std::vector<JsonValue> values;
  for (const std::string& line : split(lines, '\n')) {
    if (!line.empty()) values.push_back(parse(line));
  }
  return values;
}

bool JsonValue::has(std::string_view key) const { return std::count(keys.begin(), keys.end(), key) != 0; }

const JsonValue& JsonValue::operator[](std::string_view key) const {
  if (!has(key)) throw std::runtime_error("no key " + std::string(key) + " in " + text);
  return items[static_cast<std::size_t>(std::find(keys.begin(), keys.end(), key) - keys.begin())];
}

Names JsonValue::names() const {
  Names names;
  for (const JsonValue& item : items) names.push_back(item.text);
  return names;
}

}  // namespace slotcheck::tests
