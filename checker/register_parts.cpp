#include <slotcheck/checker/register_parts.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>
#include <tuple>

namespace slotcheck {
namespace {

std::vector<OperationIndex> predecessors_by_seq(const History& history, std::span<const Operation> operations,
                                                const Origin& origin) {
  if (!history.has_seq()) return {};
  std::vector<std::tuple<ProcessId, std::int64_t, OperationIndex>> numbered;
  for (OperationIndex at = 0; at < operations.size(); ++at) {
    if (const auto seq = history.ordering(origin(at)).seq) numbered.emplace_back(operations[at].process, *seq, at);
  }
  if (!std::is_sorted(numbered.begin(), numbered.end())) std::sort(numbered.begin(), numbered.end());

  std::vector<OperationIndex> predecessors(operations.size(), no_operation);
  bool adds_order = false;
  OperationIndex last_returned = no_operation;
  OperationIndex last_called = no_operation;
  for (std::size_t rank = 0; rank < numbered.size(); ++rank) {
    const auto [process, seq, at] = numbered[rank];
    const Operation& operation = operations[at];
    if (rank == 0 || std::get<0>(numbered[rank - 1]) != process) {
      last_returned = no_operation;
      last_called = at;
    } else if (std::get<1>(numbered[rank - 1]) == seq) {
      throw HistoryError(operation.line, fmt::format("this process has seq {} on line {} too", seq,
                                                     operations[std::get<2>(numbered[rank - 1])].line));
    } else if (operation.ret < operations[last_called].call) {
      throw HistoryError(operation.line,
                         fmt::format("seq puts this operation after line {}, but the timestamps put it before",
                                     operations[last_called].line));
    }
    predecessors[at] = last_returned;
    adds_order |= last_returned != no_operation && operations[last_returned].ret >= operation.call;
    // An operation that never returned may take effect after later ones, so it precedes none.
    if (!operation.is_pending()) last_returned = at;
    if (operation.call > operations[last_called].call) last_called = at;
  }
  return adds_order ? predecessors : std::vector<OperationIndex>();
}

/// Times that make one operation precede another exactly when the second acquired what the first released.
void time_by_hand_offs(Operation& operation, const HandOffs& hand_offs) {
  constexpr Time last_hand_off = never_returned / 2 - 1;
  if (hand_offs.acquired < 0 || hand_offs.acquired >= std::min(hand_offs.released, last_hand_off)) {
    throw HistoryError(operation.line, R"("acquired" must be at least 0 and less than "released")");
  }
  operation.call = 2 * hand_offs.acquired + 1;
  if (!operation.is_pending()) operation.ret = 2 * std::min(hand_offs.released, last_hand_off);
}

}  // namespace

void for_each_register(const History& history, Precedence precedence,
                       const std::function<void(const RegisterLog&, const Origin&)>& visit) {
  const std::span<const Operation> all = history.operations();
  if (!history.has_keys() && precedence == Precedence::timestamps) {
    const Origin itself = [](OperationIndex operation) { return operation; };
    return visit({all, history.initial(), predecessors_by_seq(history, all, itself)}, itself);
  }

  std::vector<OperationIndex> by_key(all.size());
  std::iota(by_key.begin(), by_key.end(), 0);
  if (history.has_keys()) {
    std::stable_sort(by_key.begin(), by_key.end(),
                     [&](OperationIndex left, OperationIndex right) { return all[left].key < all[right].key; });
  }
  std::vector<Operation> part;
  for (std::size_t first = 0; first < all.size(); first += part.size()) {
    const KeyId key = all[by_key[first]].key;
    part.clear();
    for (std::size_t at = first; at < all.size() && all[by_key[at]].key == key; ++at) {
      part.push_back(all[by_key[at]]);
      if (precedence == Precedence::hand_offs)
        time_by_hand_offs(part.back(), history.ordering(by_key[at]).hand_offs.value_or(HandOffs{}));
    }
    const Origin origin = [&](OperationIndex operation) { return by_key[first + operation]; };
    visit({part, history.initial(key), predecessors_by_seq(history, part, origin)}, origin);
  }
}

}  // namespace slotcheck
