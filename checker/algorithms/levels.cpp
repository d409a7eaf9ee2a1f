// Regular: every read returns a write that began before the read ended and had not been replaced when it began.
// Safe: that holds for the reads that overlap no write.
#include <slotcheck/checker/algorithms/levels.hpp>

#include <algorithm>
#include <optional>

namespace slotcheck {
namespace {

/// From the call of a write until its value is sure to have been replaced.
struct Lifetime {
  Value value;
  Time from;
  Time until;
};

bool is_write_at(const RegisterLog& log, OperationIndex operation) {
  return log[operation].kind == OperationKind::write;
}

OperationIndex chained_write_before(const RegisterLog& log, OperationIndex operation) {
  do {
    operation = log.predecessor(operation);
  } while (operation != no_operation && !is_write_at(log, operation));
  return operation;
}

/// Sorts by value and start, and lets each lifetime stand for all those of its value that start no later.
void accumulate(std::vector<Lifetime>& lifetimes) {
  std::sort(lifetimes.begin(), lifetimes.end(), [](const Lifetime& left, const Lifetime& right) {
    return left.value != right.value ? left.value < right.value : left.from < right.from;
  });
  for (std::size_t at = 1; at < lifetimes.size(); ++at) {
    if (lifetimes[at].value == lifetimes[at - 1].value)
      lifetimes[at].until = std::max(lifetimes[at].until, lifetimes[at - 1].until);
  }
}

bool overlaps_one(const std::vector<Lifetime>& accumulated, Value value, const Operation& read) {
  const auto after = std::partition_point(accumulated.begin(), accumulated.end(), [&](const Lifetime& lifetime) {
    return lifetime.value != value ? lifetime.value < value : lifetime.from <= read.ret;
  });
  return after != accumulated.begin() && std::prev(after)->value == value && std::prev(after)->until >= read.call;
}

std::vector<Lifetime> value_lifetimes(const RegisterLog& log, const std::vector<OperationIndex>& writes_by_call) {
  std::vector<Time> first_return_from(writes_by_call.size() + 1, never_returned);
  for (std::size_t at = writes_by_call.size(); at > 0; --at) {
    first_return_from[at - 1] = std::min(first_return_from[at], log[writes_by_call[at - 1]].ret);
  }
  std::vector<Time> replaced_through_seq(log.predecessors.size(), never_returned);
  for (const OperationIndex write : writes_by_call) {
    const OperationIndex replaced = chained_write_before(log, write);
    if (replaced != no_operation)
      replaced_through_seq[replaced] = std::min(replaced_through_seq[replaced], log[write].ret);
  }

  std::vector<Lifetime> lifetimes{{log.initial, before_all_time, first_return_from.front()}};
  for (const OperationIndex write : writes_by_call) {
    const auto later = std::partition_point(writes_by_call.begin(), writes_by_call.end(),
                                            [&](OperationIndex other) { return log[other].call <= log[write].ret; });
    Time until = first_return_from[static_cast<std::size_t>(later - writes_by_call.begin())];
    if (!replaced_through_seq.empty()) until = std::min(until, replaced_through_seq[write]);
    lifetimes.push_back({log[write].value, log[write].call, until});
  }
  return lifetimes;
}

}  // namespace

bool has_one_writer(const RegisterLog& log) {
  std::optional<ProcessId> writer;
  return std::all_of(log.operations.begin(), log.operations.end(), [&](const Operation& operation) {
    if (operation.kind == OperationKind::read) return true;
    if (!writer) writer = operation.process;
    return operation.kind == OperationKind::write && operation.process == *writer;
  });
}

Level level_below_atomic(const RegisterLog& log) {
  std::vector<OperationIndex> writes;
  std::vector<Lifetime> writing;
  for (OperationIndex operation = 0; operation < log.size(); ++operation) {
    if (!is_write_at(log, operation)) continue;
    writes.push_back(operation);
    writing.push_back({Value(), log[operation].call, log[operation].ret});
  }
  std::sort(writes.begin(), writes.end(),
            [&](OperationIndex left, OperationIndex right) { return log[left].call < log[right].call; });
  std::vector<Lifetime> values = value_lifetimes(log, writes);
  accumulate(values);
  accumulate(writing);

  Level level = Level::regular;
  for (const Operation& read : log.operations) {
    if (read.kind != OperationKind::read || read.is_pending() || overlaps_one(values, read.value, read)) continue;
    if (!overlaps_one(writing, Value(), read)) return Level::none;
    level = Level::safe;
  }
  return level;
}

}  // namespace slotcheck
