#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/checker/property.hpp>

namespace slotcheck {

/// A value for output, which keeps the order of its keys. It wraps nlohmann's, whose header would otherwise slow down
/// the build of every file that prints.
class Json {
 public:
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  Json(bool truth);
  Json(std::int64_t number);
  Json(std::uint64_t number);
  template <std::integral Number>
  Json(Number number)
      : Json(static_cast<std::conditional_t<std::is_signed_v<Number>, std::int64_t, std::uint64_t>>(number)) {}
  /// It is rounded to six digits, since it is a measurement.
  Json(double number);
  Json(PropertySet properties) : Json(properties.names()) {}

  template <class Value>
  Json(const std::optional<Value>& value) : Json(value ? Json(*value) : Json()) {}
  template <class Item>
  Json(const std::vector<Item>& items) : Json(array()) {
    for (const Item& item : items) append(item);
  }

  Json(const Json& other);
  Json& operator=(const Json& other);
  ~Json();

  static Json object();
  /// Adds a member to an object.
  Json& add(std::string_view key, const Json& value);

  /// On one line. Bytes that are not UTF-8 become U+FFFD, and nothing in it can steer a terminal.
  [[nodiscard]] std::string text() const;

 private:
  /// Null.
  Json();
  static Json array();
  void append(const Json& item);

  std::unique_ptr<nlohmann::ordered_json> value_;
};

}  // namespace slotcheck
