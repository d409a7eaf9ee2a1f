// The definitions of linearisability and of Lamport's levels, followed word for word at any cost.
#pragma once

#include <algorithm>
#include <vector>

#include <slotcheck/checker/check.hpp>

namespace slotcheck::tests {

class BruteForce {
 public:
  explicit BruteForce(const History& history) : history_(history), operations_(history.operations()) {}

  [[nodiscard]] bool is_linearisable() const { return can_finish(0, history_.initial()); }

  /// For one writer, and without `seq`.
  [[nodiscard]] Level level() const {
    if (is_linearisable()) return Level::atomic;
    Level level = Level::regular;
    for (const Operation& read : operations_) {
      if (read.kind != OperationKind::read || read.is_pending() || is_regular(read)) continue;
      if (!any_write([&](const Operation& write) { return write.call <= read.ret && read.call <= write.ret; }))
        return Level::none;
      level = Level::safe;
    }
    return level;
  }

 private:
  [[nodiscard]] bool precedes(std::size_t first, std::size_t second) const {
    if (operations_[first].ret < operations_[second].call) return true;
    return history_.has_seq() && operations_[first].process == operations_[second].process &&
           history_.ordering(first).seq < history_.ordering(second).seq;
  }

  [[nodiscard]] bool can_finish(unsigned placed, Value value) const {
    const auto is_left = [&](std::size_t at) { return (placed >> at & 1U) == 0; };
    bool is_done = true;
    for (std::size_t next = 0; next < operations_.size(); ++next) {
      if (!is_left(next)) continue;
      const Operation& operation = operations_[next];
      is_done &= operation.is_pending();
      bool is_ready = is_legal(operation, value);
      for (std::size_t other = 0; other < operations_.size(); ++other)
        is_ready &= !is_left(other) || !precedes(other, next);
      if (is_ready && can_finish(placed | 1U << next, value_after(operation, value))) return true;
    }
    return is_done;
  }

  static bool is_legal(const Operation& operation, Value value) {
    if (operation.is_pending() || operation.kind == OperationKind::write) return true;
    if (operation.kind == OperationKind::read) return operation.value == value;
    return (operation.expected == value) == (operation.kind == OperationKind::cas);
  }

  static Value value_after(const Operation& operation, Value value) {
    if (operation.kind == OperationKind::read) return value;
    return operation.kind == OperationKind::write || operation.expected == value ? operation.value : value;
  }

  template <class Predicate>
  [[nodiscard]] bool any_write(Predicate holds) const {
    return std::any_of(operations_.begin(), operations_.end(),
                       [&](const Operation& write) { return write.kind == OperationKind::write && holds(write); });
  }

  [[nodiscard]] bool is_regular(const Operation& read) const {
    const auto is_replaced = [&](Time written) {
      return any_write([&](const Operation& later) { return written < later.call && later.ret < read.call; });
    };
    return (read.value == history_.initial() && !is_replaced(before_all_time)) ||
           any_write([&](const Operation& write) {
             return write.value == read.value && write.call <= read.ret && !is_replaced(write.ret);
           });
  }

  const History& history_;
  std::span<const Operation> operations_;
};

}  // namespace slotcheck::tests
