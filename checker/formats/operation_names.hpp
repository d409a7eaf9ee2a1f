// The names that files give to operations.
#pragma once

#include <optional>
#include <string_view>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

struct OperationName {
  std::string_view name;
  OperationKind kind;
  /// For an increment or a decrement: what it adds for each unit of its value, which is 1 unless it is given.
  std::int64_t sign = 0;

  [[nodiscard]] bool is_of_key_value_store() const { return name == "get" || name == "put"; }
  /// The operation's value, given the one that the file has. Throws `HistoryError`.
  [[nodiscard]] Value argument(Value given, LineNumber line) const;
};

/// Ignores letter case and a leading colon. Null if the name is not known.
const OperationName* operation_named(std::string_view name);

/// For an error message.
inline constexpr std::string_view usual_operation_names =
    "read, write, cas, get, put, append, enqueue, dequeue, push, pop, add, remove, contains, acquire or release";

constexpr bool takes_element(OperationKind kind) {
  return kind == OperationKind::dequeue || kind == OperationKind::pop;
}
/// Its value is known only once it has returned.
constexpr bool returns_value(OperationKind kind) { return kind == OperationKind::read || takes_element(kind); }
constexpr bool is_of_mutex(OperationKind kind) {
  return kind == OperationKind::acquire || kind == OperationKind::release;
}
/// See `Operation::outcome`.
constexpr bool has_outcome(OperationKind kind) { return kind >= OperationKind::add && kind <= OperationKind::release; }

/// Keeps the spelling of a string that is not that of the number which it equals. See `History::spelling_of`.
void keep_spelling(History& history, Operation& operation, std::string_view text);

}  // namespace slotcheck
