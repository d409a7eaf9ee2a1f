#pragma once

#include <concepts>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/checker/property.hpp>

namespace slotcheck {

/// JSON text that is valid by construction. Bytes that are not UTF-8 become U+FFFD.
class Json {
 public:
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(bool truth) : text_(truth ? "true" : "false") {}
  Json(std::integral auto number) : text_(std::to_string(number)) {}
  Json(double number);
  Json(PropertySet properties) : Json(properties.names()) {}
  template <class Value>
  Json(const std::optional<Value>& value) : text_(value ? Json(*value).text_ : "null") {}
  template <class Item>
  Json(const std::vector<Item>& items) : text_("[]") {
    for (const Item& item : items) append(Json(item).text_);
  }

  static Json object() { return {Raw{"{}"}}; }
  /// Adds a member to an object.
  Json& add(std::string_view key, const Json& value) { return append(Json(key).text_ + ":" + value.text_); }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  struct Raw {
    const char* text;
  };
  Json(Raw raw) : text_(raw.text) {}

  Json& append(const std::string& part) {
    text_.insert(text_.size() - 1, text_.size() == 2 ? part : "," + part);
    return *this;
  }

  std::string text_;
};

}  // namespace slotcheck
