// The built-in specifications as state machines.
#pragma once

#include <memory>
#include <span>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/objects/order_search.hpp>

namespace slotcheck {

/// What a machine is made for. It may look ahead in `calls`, to refuse a step that can only lead to a dead end.
struct MachineSetup {
  const History& history;
  std::span<const Operation> operations;
  std::span<const Call> calls;
  Value initial;
  /// Earlier operations have been left out, so the state is whatever makes the first results legal. Queues and stacks
  /// do not allow this.
  bool starts_anywhere = false;
};

constexpr bool puts(OperationKind kind) { return kind == OperationKind::enqueue || kind == OperationKind::push; }

std::unique_ptr<StateMachine> queue_machine(const MachineSetup& setup);
std::unique_ptr<StateMachine> stack_machine(const MachineSetup& setup);
std::unique_ptr<StateMachine> set_machine(const MachineSetup& setup);
std::unique_ptr<StateMachine> counter_machine(const MachineSetup& setup);
std::unique_ptr<StateMachine> mutex_machine(const MachineSetup& setup);
/// For one key.
std::unique_ptr<StateMachine> string_machine(const MachineSetup& setup);

constexpr std::uint64_t hash_of(Value value) {
  return spread(static_cast<std::uint64_t>(value.bits())) + static_cast<std::uint64_t>(value.kind());
}

}  // namespace slotcheck
