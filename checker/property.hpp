#pragma once

#include <array>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

namespace slotcheck {

/// What the code under test can get wrong, in the order in which a report tells of it.
enum class Property : std::uint8_t {
  crash,
  invariant,
  progress,
  integrity,
  coherence,
  freshness,
  linearisability,
  race,
  realtime,
  memory
};

inline constexpr std::array all_properties{
    Property::crash,     Property::invariant,       Property::progress, Property::integrity, Property::coherence,
    Property::freshness, Property::linearisability, Property::race,     Property::realtime,  Property::memory};

constexpr std::string_view name_of(Property property) {
  constexpr std::array<std::string_view, all_properties.size()> names{
      "crash",     "invariant",       "progress", "integrity", "coherence",
      "freshness", "linearisability", "race",     "realtime",  "memory"};
  return names[static_cast<std::size_t>(property)];
}

/// The member of `values` whose `name_of` is `name`.
template <class Values>
constexpr std::optional<typename Values::value_type> find_named(const Values& values, std::string_view name) {
  for (const auto& value : values) {
    if (name_of(value) == name) return value;
  }
  return std::nullopt;
}

class PropertySet {
 public:
  constexpr PropertySet() = default;
  constexpr PropertySet(std::initializer_list<Property> properties) {
    for (const Property property : properties) add(property);
  }
  static constexpr PropertySet all() { return PropertySet((1U << all_properties.size()) - 1); }

  constexpr void add(Property property) { bits_ |= bit(property); }
  [[nodiscard]] constexpr bool has(Property property) const { return (bits_ & bit(property)) != 0; }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  [[nodiscard]] constexpr PropertySet without(Property property) const { return PropertySet(bits_ & ~bit(property)); }
  [[nodiscard]] constexpr PropertySet without(PropertySet others) const { return PropertySet(bits_ & ~others.bits_); }
  /// Adds what the members imply: no history is linearisable that lacks integrity, coherence or freshness.
  [[nodiscard]] constexpr PropertySet with_implied() const {
    using enum Property;
    return has(linearisability) ? *this | PropertySet{integrity, coherence, freshness} : *this;
  }
  /// The set must not be empty. `memory` comes before all, since it tends to cause the others.
  [[nodiscard]] constexpr Property first() const {
    return has(Property::memory) ? Property::memory : static_cast<Property>(__builtin_ctz(bits_));
  }

  [[nodiscard]] std::vector<std::string_view> names() const {
    std::vector<std::string_view> names;
    for (const Property property : all_properties) {
      if (has(property)) names.push_back(name_of(property));
    }
    return names;
  }

  friend constexpr PropertySet operator&(PropertySet left, PropertySet right) {
    return PropertySet(left.bits_ & right.bits_);
  }
  friend constexpr PropertySet operator|(PropertySet left, PropertySet right) {
    return PropertySet(left.bits_ | right.bits_);
  }
  friend constexpr bool operator==(PropertySet, PropertySet) = default;

 private:
  constexpr explicit PropertySet(unsigned bits) : bits_(bits) {}
  static constexpr unsigned bit(Property property) { return 1U << static_cast<unsigned>(property); }

  unsigned bits_ = 0;
};

enum class Verdict : std::uint8_t { pass, fail, unknown };

inline constexpr std::array all_verdicts{Verdict::pass, Verdict::fail, Verdict::unknown};

constexpr std::string_view name_of(Verdict verdict) {
  constexpr std::array<std::string_view, all_verdicts.size()> names{"pass", "fail", "unknown"};
  return names[static_cast<std::size_t>(verdict)];
}

}  // namespace slotcheck
