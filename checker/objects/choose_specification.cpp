#include <slotcheck/checker/objects/choose_specification.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace slotcheck {
namespace {

/// A bit for each `Specification`.
using Candidates = unsigned;

template <class... Members>
constexpr Candidates any_of(Members... members) {
  return ((1U << static_cast<unsigned>(members)) | ...);
}

/// With `is_asked`, a queue may also use the names of a stack, as `std::queue` does.
Candidates candidates_for(const Operation& operation, bool is_asked) {
  using enum Specification;
  const bool is_number = operation.value.kind() == Value::Kind::integer;
  switch (operation.kind) {
    case OperationKind::read:
      if (operation.value.kind() == Value::Kind::list) return any_of(set);
      if (operation.is_pending()) return any_of(atomic_register, key_value, counter, set);
      return any_of(atomic_register, key_value) | (is_number ? any_of(counter) : 0);
    case OperationKind::write:
      return any_of(atomic_register, key_value);
    case OperationKind::cas:
    case OperationKind::failed_cas:
      return any_of(atomic_register);
    case OperationKind::enqueue:
    case OperationKind::dequeue:
      return any_of(queue);
    case OperationKind::push:
    case OperationKind::pop:
      return any_of(stack) | (is_asked ? any_of(queue) : 0);
    case OperationKind::add:
      if (operation.outcome() && (!is_asked || !*operation.outcome())) return any_of(set);
      return any_of(set) | (is_number ? any_of(counter) : 0);
    case OperationKind::remove:
    case OperationKind::contains:
      return any_of(set);
    case OperationKind::acquire:
    case OperationKind::release:
      return any_of(mutex);
    case OperationKind::append:
      return any_of(key_value);
    default:
      return 0;
  }
}

std::vector<std::string_view> names_in(Candidates candidates) {
  std::vector<std::string_view> names;
  for (const Specification specification : all_specifications) {
    if ((candidates & any_of(specification)) != 0) names.push_back(name_of(specification));
  }
  return names;
}

/// A register starts as null and a key-value store as the empty string, and nothing else tells them apart.
bool reads_empty_string(const History& history) {
  return history.has_key_value_names && !history.declares_initial(KeyId::none) &&
         std::ranges::any_of(history.operations(), [&](const Operation& operation) {
           return operation.kind == OperationKind::read && operation.value.kind() == Value::Kind::text &&
                  history.spelling_of(operation).empty();
         });
}

}  // namespace

Specification choose_specification(const History& history, std::optional<Specification> asked) {
  if (!asked && !history.specification.empty()) {
    asked = find_named(all_specifications, history.specification);
    if (!asked) throw HistoryError(0, "the history names the unknown specification " + history.specification);
  }
  Candidates left = asked ? any_of(*asked) : (1U << all_specifications.size()) - 1;
  for (const Operation& operation : history.operations()) {
    const Candidates own = candidates_for(operation, asked.has_value());
    if ((left & own) != 0) {
      left &= own;
      continue;
    }
    // Those that the operations so far fit best come first.
    throw HistoryError(operation.line,
                       fmt::format("a {} has no {}{}", names_in(left).front(), history.describe(operation),
                                   asked ? "" : ", and the operations before it fit no other object"));
  }
  if ((left & any_of(Specification::atomic_register)) != 0)
    return !asked && (left & any_of(Specification::key_value)) != 0 && reads_empty_string(history)
               ? Specification::key_value
               : Specification::atomic_register;
  if (!std::has_single_bit(left))
    throw HistoryError(0, fmt::format("the operations could be those of a {}; say which with --spec",
                                      fmt::join(names_in(left), " or a ")));
  return static_cast<Specification>(std::countr_zero(left));
}

}  // namespace slotcheck
