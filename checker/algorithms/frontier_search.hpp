// The complete search for a legal order. It sweeps through time and keeps only the states that are possible now,
// so its memory follows the number of operations in flight and not the length of the history.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <slotcheck/checker/algorithms/register_log.hpp>
#include <slotcheck/checker/limits.hpp>

namespace slotcheck {

/// Equal values have equal numbers.
using ValueNumber = std::uint32_t;

struct SearchProblem {
  struct Item {
    Time call;
    Time ret;
    ValueNumber value;
    ValueNumber expected;
    /// An item that must take effect first, or `no_operation`.
    OperationIndex predecessor;
    OperationKind kind;
    /// An item that is not required may also never take effect.
    bool is_required;

    [[nodiscard]] bool changes_value() const { return kind == OperationKind::write || kind == OperationKind::cas; }
  };

  std::vector<Item> items;
  std::vector<ValueNumber> possible_initials;
};

struct SearchResult {
  Verdict verdict = Verdict::pass;
  /// On failure, an item by whose return there is no legal order.
  OperationIndex stuck_at = no_operation;
};

/// Gives `unknown` if it would need more than `most_states` states at once. Throws `LimitReached`.
SearchResult search_for_order(const SearchProblem& problem, const Limits& limits,
                              std::size_t most_states = std::numeric_limits<std::size_t>::max());

}  // namespace slotcheck
