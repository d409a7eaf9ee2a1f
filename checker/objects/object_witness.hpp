// Shrinks a history without a legal order to a few operations that have none, whatever the others did.
//
// Every step only relaxes the problem, so what still fails afterwards is a reason for the whole to fail.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include <slotcheck/checker/objects/order_search.hpp>

namespace slotcheck {

/// The operations of one object, and what its specification allows the search for a witness to do.
struct ObjectProblem {
  std::span<const Operation> operations;
  std::vector<Call> calls;
  std::function<std::unique_ptr<StateMachine>(std::span<const Call>, bool starts_anywhere)> make_machine;
  bool can_start_anywhere = false;
  /// Leaving out all the operations with some value keeps a legal order legal, as for a queue.
  bool has_independent_values = false;
};

/// The indices of operations, the one that returns last first. `stuck_at` is as in `OrderSearch`.
std::vector<OperationIndex> find_object_witness(const ObjectProblem& problem, OperationIndex stuck_at,
                                                const Limits& limits);

}  // namespace slotcheck
