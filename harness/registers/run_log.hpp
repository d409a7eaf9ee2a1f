// The operations of one run, simulated or real, in the form that is cheapest to write down.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/harness/registers/register_workload.hpp>

namespace slotcheck {

struct LoggedOperation {
  Time call;
  Time ret;
  ValueId value;
  /// The latest hand-off that the thread had acquired before the operation, and the one that it released after it.
  /// They count from 1, and 0 is none.
  std::uint32_t acquired;
  std::uint32_t released;
};

struct ThreadLog {
  std::vector<LoggedOperation> operations;
  /// How many have been called. Only the last can be without a return.
  std::uint32_t count = 0;

  [[nodiscard]] std::span<const LoggedOperation> called() const { return {operations.data(), count}; }
};

struct LogVerdict {
  PropertySet violations;
  /// Reads that are torn, out of order or stale, and those that are stale by the clock alone.
  std::uint32_t bad_reads = 0;
  std::uint32_t late_reads = 0;
  /// The longest time by which a read was late.
  Time worst_lateness = 0;
};

enum class Before : std::uint8_t {
  by_clock,
  /// By program order and hand-offs. The timestamps mean nothing.
  causal,
  /// The same, but the timestamps are real, so staleness by them is `realtime`.
  causal_with_clock
};

/// Shifts a log so that it can follow others in one history.
struct LogOffsets {
  std::int64_t value = 0;
  std::int64_t seq = 0;
  Time hand_off = 0;
  /// The hand-off that announces whatever no earlier one did.
  Time last_hand_off = never_returned;
};

struct RunLog {
  RegisterWorkload workload;
  Before before = Before::by_clock;
  /// How far the clocks of two threads may disagree.
  Time skew = 0;
  std::vector<ThreadLog> threads;

  void reset(const RegisterWorkload& new_workload) {
    workload = new_workload;
    if (threads.size() != workload.threads()) threads.resize(workload.threads());
    for (std::size_t thread = 0; thread < threads.size(); ++thread) {
      ThreadLog& log = threads[thread];
      log.count = 0;
      if (log.operations.size() < workload.operations_of(thread)) log.operations.resize(workload.operations_of(thread));
    }
  }

  /// Gives what `check` gives for `history()`, but for one writer and one reader it allocates nothing.
  [[nodiscard]] LogVerdict judge() const;
  [[nodiscard]] History history(PropertySet wanted) const;
  void append_to(History& history, const LogOffsets& offsets) const;
};

}  // namespace slotcheck
