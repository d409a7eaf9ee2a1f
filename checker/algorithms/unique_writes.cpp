#include <slotcheck/checker/algorithms/unique_writes.hpp>

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include <slotcheck/checker/algorithms/value_table.hpp>
#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

/// By operation: how many predecessors lead up to it, which puts the operations of a process in `seq` order.
std::vector<OperationIndex> chain_depths(const RegisterLog& log) {
  std::vector<OperationIndex> depths(log.size(), 0);
  std::vector<OperationIndex> unknown;
  for (OperationIndex operation = 0; operation < log.size(); ++operation) {
    for (OperationIndex link = operation; link != no_operation && depths[link] == 0; link = log.predecessor(link)) {
      unknown.push_back(link);
    }
    for (; !unknown.empty(); unknown.pop_back()) {
      const OperationIndex predecessor = log.predecessor(unknown.back());
      depths[unknown.back()] = predecessor == no_operation ? 1 : depths[predecessor] + 1;
    }
  }
  return depths;
}

bool is_chained(const RegisterLog& log, OperationIndex earlier, OperationIndex later) {
  do {
    later = log.predecessor(later);
  } while (later != no_operation && log[later].kind == OperationKind::read);
  return later == earlier;
}

/// Sorts the writes, and returns whether each then precedes the next.
bool sort_writes(const RegisterLog& log, std::span<OperationIndex> writes) {
  const auto is_gap = [&](OperationIndex earlier, OperationIndex later) {
    return log[earlier].ret >= log[later].call && !is_chained(log, earlier, later);
  };
  if (std::adjacent_find(writes.begin(), writes.end(), is_gap) == writes.end()) return true;

  const std::vector<OperationIndex> depths =
      log.predecessors.empty() ? std::vector<OperationIndex>() : chain_depths(log);
  const auto is_earlier = [&](OperationIndex left, OperationIndex right) {
    if (log[left].call != log[right].call || depths.empty()) return log[left].call < log[right].call;
    return depths[left] < depths[right];
  };
  if (!std::is_sorted(writes.begin(), writes.end(), is_earlier))
    std::stable_sort(writes.begin(), writes.end(), is_earlier);
  return std::adjacent_find(writes.begin(), writes.end(), is_gap) == writes.end();
}

/// Finds the version of a value. Counters, the usual test values, need neither a table nor a cache miss.
class VersionIndex {
 public:
  /// `values` are those of versions 1 and up.
  VersionIndex(Value initial, std::vector<Value> values) : initial_(initial), values_(std::move(values)) {
    const auto is_unsorted = [](Value left, Value right) { return !(left < right); };
    if (std::adjacent_find(values_.begin(), values_.end(), is_unsorted) != values_.end()) {
      table_ = std::make_unique<ValueTable>(values_);
      has_repeats_ = table_->has_repeats();
    }
    has_repeats_ = has_repeats_ || find_written(initial) != no_version;
  }

  [[nodiscard]] bool has_repeats() const { return has_repeats_; }
  Version find(Value value) { return value == initial_ ? 0 : find_written(value); }

 private:
  Version find_written(Value value) {
    // Neighbouring reads mostly see neighbouring writes.
    constexpr std::size_t nearby = 8;
    const std::size_t end = std::min(values_.size(), last_found_ + nearby);
    for (std::size_t at = last_found_ - std::min(last_found_, std::size_t{2}); at < end; ++at) {
      if (values_[at] == value) return static_cast<Version>((last_found_ = at) + 1);
    }
    const std::size_t at =
        table_ ? table_->find(value)
               : static_cast<std::size_t>(std::lower_bound(values_.begin(), values_.end(), value) - values_.begin());
    return at < values_.size() && values_[at] == value ? static_cast<Version>((last_found_ = at) + 1) : no_version;
  }

  Value initial_;
  std::vector<Value> values_;
  std::unique_ptr<ValueTable> table_;
  std::size_t last_found_ = 0;
  bool has_repeats_ = false;
};

}  // namespace

std::optional<UniqueWrites> UniqueWrites::of(const RegisterLog& log, bool has_one_writer) {
  UniqueWrites result;
  reserve_large(result.writes, log.size() + 1);
  result.writes.push_back(no_operation);
  for (OperationIndex operation = 0; operation < log.size(); ++operation) {
    if (log[operation].kind > OperationKind::write) return std::nullopt;
    if (log[operation].kind == OperationKind::write) result.writes.push_back(operation);
  }
  result.are_sequential = has_one_writer && sort_writes(log, std::span(result.writes).subspan(1));

  result.versions = large_table(log.size(), no_version);
  std::vector<Value> values;
  reserve_large(values, result.writes.size());
  for (Version version = 1; version < result.writes.size(); ++version) {
    values.push_back(log[result.writes[version]].value);
    result.versions[result.writes[version]] = version;
  }
  VersionIndex index(log.initial, std::move(values));
  if (index.has_repeats()) return std::nullopt;

  for (OperationIndex operation = 0; operation < log.size(); ++operation) {
    if (log[operation].kind != OperationKind::read || log[operation].is_pending()) continue;
    result.versions[operation] = index.find(log[operation].value);
    if (result.versions[operation] == no_version) result.unwritten_read = std::min(result.unwritten_read, operation);
  }
  return result;
}

}  // namespace slotcheck
