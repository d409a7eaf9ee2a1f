#include <slotcheck/harness/support/json_reader.hpp>

#include <fmt/format.h>
#include <simdjson.h>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

JsonFields::JsonFields(std::string_view json) {
  simdjson::dom::parser parser;
  simdjson::dom::object object;
  if (const simdjson::error_code error = parser.parse(json.data(), json.size()).get(object)) {
    throw Error(std::string("this is not a JSON object: ") + simdjson::error_message(error));
  }
  for (const auto [name, value] : object) {
    const std::string key(name);
    if (value.is_string()) fields_[key] = std::string(value.get_string().value());
    if (value.is_number()) fields_[key] = value.get_double().value();
    if (value.is_bool()) fields_[key] = value.get_bool().value();
    if (!value.is_array()) continue;
    std::vector<std::string> items;
    const simdjson::dom::array array = value.get_array().value();
    for (const simdjson::dom::element item : array)
      items.emplace_back(item.is_string() ? item.get_string().value() : "");
    fields_[key] = items;
  }
}

template <class Type>
const Type& JsonFields::get(const std::string& key, std::string_view type) const {
  const auto field = fields_.find(key);
  const Type* value = field == fields_.end() ? nullptr : std::get_if<Type>(&field->second);
  if (value == nullptr) throw Error(fmt::format("\"{}\" is missing, or is not {}", key, type));
  return *value;
}

const std::string& JsonFields::text(const std::string& key) const { return get<std::string>(key, "a string"); }
double JsonFields::number(const std::string& key) const { return get<double>(key, "a number"); }
bool JsonFields::truth(const std::string& key) const { return get<bool>(key, "true or false"); }

std::uint64_t JsonFields::count(const std::string& key, std::uint64_t most) const {
  if (number(key) < 0 || number(key) > static_cast<double>(most))
    throw Error(fmt::format("\"{}\" is out of range", key));
  return static_cast<std::uint64_t>(number(key));
}

PropertySet JsonFields::properties(const std::string& key) const {
  PropertySet properties;
  for (const std::string& name : get<std::vector<std::string>>(key, "a list"))
    properties.add(parse_name(all_properties, "property", name));
  return properties;
}

}  // namespace slotcheck
