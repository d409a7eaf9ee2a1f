// A litmus test in herd7's C dialect, as a tree.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/harness/litmus/integer_type.hpp>
#include <slotcheck/scheduler/access.hpp>

namespace slotcheck::litmus {

/// A statement or an expression. The final condition is an expression too.
struct Node {
  enum class Kind : std::uint8_t {
    constant,
    /// A pointer to the location `name`.
    address,
    /// The register `name`. In a condition it is spelled as in a state: `0:r1`, or `x` for a location.
    variable,
    /// `name` is the C operator, with two operands.
    binary,
    assign,
    /// The operand, converted to `type`.
    cast,
    /// A loop has gone round more often than is followed, so the execution does not count.
    cut,
    /// The operands are the condition and the two branches.
    branch,
    sequence,
    /// In these, `name` is the location or, if `is_indirect`, a register that points to it. The operand is the value to
    /// write.
    load,
    store,
    update,
    /// The operands read the expected value, give the new one, and store what was seen on failure.
    compare_exchange,
    /// In the last of those, the value that the compare-exchange saw.
    value_seen,
    fence
  };

  Kind kind = Kind::sequence;
  std::string name{};
  std::vector<Node> operands{};
  std::int64_t constant = 0;
  Order order = Order::plain;
  Order failure_order = Order::plain;
  Update::Function function = Update::Function::exchange;
  IntegerType type{};
  bool is_indirect = false;
};

enum class Quantifier : std::uint8_t { exists, not_exists, forall };

struct Test {
  std::string name;
  /// Every location, and the registers that do not start at 0, spelled as in a state.
  std::map<std::string, std::int64_t> initial;
  /// The locations whose addresses are taken, in the order of their `address_of`.
  std::vector<std::string> targets;
  /// Of those that are declared with one, spelled in the same way.
  std::map<std::string, IntegerType> types;
  std::vector<Node> threads;
  /// What a final state lists, sorted.
  std::vector<std::string> observed;
  std::optional<Node> filter;
  std::optional<Node> condition;
  Quantifier quantifier = Quantifier::exists;
  /// How many accesses and fences the text has.
  std::size_t accesses = 0;

  /// Addresses are numbers that no test computes by chance, and that survive being kept in an `int`.
  static constexpr std::int64_t first_address = 0x7a5c0000;
  static constexpr std::int64_t address_step = 256;
  std::int64_t address_of(const std::string& location) {
    const auto at = std::find(targets.begin(), targets.end(), location) - targets.begin();
    if (at == std::ssize(targets)) targets.push_back(location);
    return first_address + at * address_step;
  }
  /// Null if the value is no address.
  [[nodiscard]] const std::string* target_of(std::int64_t value) const {
    const bool is_address = value >= first_address && value < first_address + std::ssize(targets) * address_step &&
                            value % address_step == 0;
    return is_address ? &targets[static_cast<std::size_t>((value - first_address) / address_step)] : nullptr;
  }

  [[nodiscard]] IntegerType type_of(const std::string& key) const {
    return types.contains(key) ? types.at(key) : IntegerType{};
  }
};

/// Throws an `Error` of the form "FILE:LINE: cause".
Test parse(std::string_view text, const std::string& file);

inline std::string register_key(std::size_t thread, const std::string& name) {
  return std::to_string(thread) + ":" + name;
}
inline bool is_register_key(const std::string& key) { return key.find(':') != std::string::npos; }

}  // namespace slotcheck::litmus
