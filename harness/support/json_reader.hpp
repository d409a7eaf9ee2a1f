#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <slotcheck/checker/property.hpp>

namespace slotcheck {

/// The top level of a JSON object that slotcheck wrote. Every failure is an `Error` that names the key.
class JsonFields {
 public:
  explicit JsonFields(std::string_view json);

  [[nodiscard]] bool has(const std::string& key) const { return fields_.contains(key); }
  [[nodiscard]] const std::string& text(const std::string& key) const;
  [[nodiscard]] double number(const std::string& key) const;
  [[nodiscard]] std::uint64_t count(const std::string& key, std::uint64_t most = std::uint64_t{1} << 62U) const;
  [[nodiscard]] bool truth(const std::string& key) const;
  [[nodiscard]] PropertySet properties(const std::string& key) const;

 private:
  template <class Type>
  const Type& get(const std::string& key, std::string_view type) const;

  std::map<std::string, std::variant<std::string, double, bool, std::vector<std::string>>> fields_;
};

}  // namespace slotcheck
