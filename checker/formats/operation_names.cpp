#include <slotcheck/checker/formats/operation_names.hpp>

#include <algorithm>
#include <array>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {

const OperationName* operation_named(std::string_view name) {
  using enum OperationKind;
  static constexpr auto known = std::to_array<OperationName>({{"read", read},
                                                              {"write", write},
                                                              {"enqueue", enqueue},
                                                              {"dequeue", dequeue},
                                                              {"cas", cas},
                                                              {"get", read},
                                                              {"put", write},
                                                              {"append", append},
                                                              {"r", read},
                                                              {"w", write},
                                                              {"push", push},
                                                              {"pop", pop},
                                                              {"enq", enqueue},
                                                              {"deq", dequeue},
                                                              {"offer", enqueue},
                                                              {"poll", dequeue},
                                                              {"add", add},
                                                              {"insert", add},
                                                              {"remove", remove},
                                                              {"erase", remove},
                                                              {"contains", contains},
                                                              {"contains?", contains},
                                                              {"acquire", acquire},
                                                              {"release", release},
                                                              {"lock", acquire},
                                                              {"unlock", release},
                                                              {"inc", add, 1},
                                                              {"incr", add, 1},
                                                              {"increment", add, 1},
                                                              {"dec", add, -1},
                                                              {"decr", add, -1},
                                                              {"decrement", add, -1}});
  name.remove_prefix(name.starts_with(':') ? 1 : 0);
  const auto* const found =
      std::ranges::find_if(known, [&](const OperationName& entry) { return spells(name, entry.name); });
  return found == known.end() ? nullptr : found;
}

Value OperationName::argument(Value given, LineNumber line) const {
  if (given == Value() && (kind == OperationKind::enqueue || kind == OperationKind::push))
    throw HistoryError(line, "null cannot be an element, since it stands for finding none");
  if (sign == 0) return given;
  if (given == Value()) return sign;
  if (given.kind() != Value::Kind::integer || given.bits() < 0)
    throw HistoryError(line,
                       "the value of " + std::string(name) + " must be null or a whole number that is not negative");
  return sign * given.bits();
}

void keep_spelling(History& history, Operation& operation, std::string_view text) {
  const bool is_string = operation.kind <= OperationKind::write || operation.kind == OperationKind::append;
  if (is_string && operation.value.kind() != Value::Kind::text && text.find('.') != std::string_view::npos)
    operation.expected = history.text(text);
}

}  // namespace slotcheck
