// A sequential specification, in the form that the search for a legal order takes.
#pragma once

#include <cstddef>
#include <cstdint>

namespace slotcheck {

/// It begins in the initial state. Operations are given by their index.
class StateMachine {
 public:
  virtual ~StateMachine() = default;

  /// Takes the operation's step, and returns true, if its result is legal in the present state.
  virtual bool apply(std::uint32_t operation) = 0;
  /// Takes back the last step that is still in force.
  virtual void undo() = 0;
  /// Among the states that the same operations can lead to, it is equal only for those with the same future.
  [[nodiscard]] virtual std::uint64_t fingerprint() const = 0;
  /// Whether the operation changes no state in which it is legal.
  [[nodiscard]] virtual bool only_observes(std::uint32_t /*operation*/) const { return false; }
  [[nodiscard]] virtual std::size_t bytes_in_use() const { return 0; }
};

}  // namespace slotcheck
