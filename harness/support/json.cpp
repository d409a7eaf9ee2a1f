#include <slotcheck/harness/support/json.hpp>

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

Json::Json() : value_(std::make_unique<nlohmann::ordered_json>()) {}
Json::Json(std::string_view text) : Json() { *value_ = text; }
Json::Json(bool truth) : Json() { *value_ = truth; }
Json::Json(std::int64_t number) : Json() { *value_ = number; }
Json::Json(std::uint64_t number) : Json() { *value_ = number; }

Json::Json(double number) : Json() {
  const std::string rounded = fmt::format("{:.6g}", number);
  if (std::isfinite(number)) *value_ = nlohmann::ordered_json::parse(rounded);
}

Json::Json(const Json& other) : Json() { *value_ = *other.value_; }
Json::~Json() = default;

Json& Json::operator=(const Json& other) {
  if (this != &other) *value_ = *other.value_;
  return *this;
}

Json Json::object() {
  Json json;
  *json.value_ = nlohmann::ordered_json::object();
  return json;
}

Json Json::array() {
  Json json;
  *json.value_ = nlohmann::ordered_json::array();
  return json;
}

Json& Json::add(std::string_view key, const Json& value) {
  (*value_)[std::string(key)] = *value.value_;
  return *this;
}

void Json::append(const Json& item) { value_->push_back(*item.value_); }

std::string Json::text() const {
  const std::string valid = value_->dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
  std::string safe;
  for (std::string_view rest = valid; !rest.empty();) {
    const Character next = first_character(rest);
    const char32_t code = next.code.value();
    is_printable(code) ? safe += rest.substr(0, next.length)
                       : safe += fmt::format("\\u{:04x}", static_cast<unsigned>(code));
    rest.remove_prefix(next.length);
  }
  return safe;
}

}  // namespace slotcheck
