// What the algorithms take and give.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

using OperationIndex = std::uint32_t;
inline constexpr OperationIndex no_operation = std::numeric_limits<OperationIndex>::max();

/// The operations of one register. One precedes another if it returns before the other's call, or through `seq`.
struct RegisterLog {
  std::span<const Operation> operations;
  Value initial;
  /// By operation: the one that `seq` puts just before it. Empty if `seq` adds nothing to the timestamps.
  std::vector<OperationIndex> predecessors;

  [[nodiscard]] OperationIndex size() const { return static_cast<OperationIndex>(operations.size()); }
  [[nodiscard]] const Operation& operator[](OperationIndex operation) const { return operations[operation]; }
  [[nodiscard]] OperationIndex predecessor(OperationIndex operation) const {
    return predecessors.empty() ? no_operation : predecessors[operation];
  }
};

/// Why a log has no legal order.
struct Violation {
  enum class Reason : std::uint8_t {
    /// `culprit` saw a value that nothing writes.
    unwritten_value,
    /// The read `culprit` ended before `other`, the write that it saw, began.
    value_from_future,
    /// The write `other` had replaced what the read `culprit` returned.
    replaced_value,
    /// The read `other` had already returned something newer than `culprit` did.
    inversion,
    /// The values that `culprit` and `other` concern must each come before the other.
    cycle,
    /// No order of the witness lets `culprit` do what it did.
    no_order
  };

  Property property{};
  Reason reason{};
  OperationIndex culprit = no_operation;
  OperationIndex other = no_operation;
  /// The rest of the witness. Entries that are `no_operation` stand for the initial value.
  std::vector<OperationIndex> context;
};

/// At most one for each property, and none if the log is linearisable.
using Violations = std::vector<Violation>;

}  // namespace slotcheck
