#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/checker/algorithms/register_log.hpp>

namespace slotcheck {

/// Numbers the values of a log from 1 in the order of their writes: by time for one writer, and otherwise as listed.
/// The initial value is version 0.
using Version = std::uint32_t;
inline constexpr Version no_version = no_operation;

/// A log of reads and writes in which no value is written twice, so each read names the write that it saw.
struct UniqueWrites {
  /// By version; `no_operation` for version 0.
  std::vector<OperationIndex> writes;
  /// By operation. `no_version` for a read of a value that nobody wrote, and for one that never returned.
  std::vector<Version> versions;
  /// The first read of a value that nobody wrote.
  OperationIndex unwritten_read = no_operation;
  /// There is one writer, and each write precedes the next.
  bool are_sequential = false;

  /// Gives nothing if the log has a CAS or repeats a value.
  static std::optional<UniqueWrites> of(const RegisterLog& log, bool has_one_writer);
};

}  // namespace slotcheck
