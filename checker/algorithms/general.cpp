#include <slotcheck/checker/algorithms/general.hpp>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include <slotcheck/checker/algorithms/frontier_search.hpp>
#include <slotcheck/checker/algorithms/value_table.hpp>
#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

/// Item n is operation n. Value 0 is the initial one, and `unwritten` stands for all that nothing writes.
SearchProblem problem_of(const RegisterLog& log, ValueNumber& unwritten) {
  const auto effective_kind = [](const Operation& operation) {
    return operation.is_pending() && operation.kind == OperationKind::failed_cas ? OperationKind::cas : operation.kind;
  };
  std::vector<Value> written{log.initial};
  for (const Operation& operation : log.operations) {
    const OperationKind kind = effective_kind(operation);
    if (kind == OperationKind::write || kind == OperationKind::cas) written.push_back(operation.value);
  }
  const ValueTable table(written);
  const auto number = [&](Value value) { return static_cast<ValueNumber>(table.find(value)); };
  unwritten = static_cast<ValueNumber>(written.size());

  SearchProblem problem{{}, {0}};
  reserve_large(problem.items, log.size());
  std::vector<bool> is_looked_for(written.size() + 1);
  bool has_failed_cas = false;
  for (OperationIndex at = 0; at < log.size(); ++at) {
    const Operation& operation = log[at];
    const OperationKind kind = effective_kind(operation);
    const ValueNumber expected = kind >= OperationKind::cas ? number(operation.expected) : 0;
    const auto& item =
        problem.items.emplace_back(SearchProblem::Item{operation.call, operation.ret, number(operation.value), expected,
                                                       log.predecessor(at), kind, !operation.is_pending()});
    if (kind != OperationKind::write) is_looked_for[kind == OperationKind::read ? item.value : expected] = true;
    has_failed_cas |= kind == OperationKind::failed_cas;
  }
  // An operation that never returned would stay in flight for good. If nobody could notice it, it may as well not be.
  for (SearchProblem::Item& item : problem.items) {
    if (!item.is_required && !has_failed_cas && !is_looked_for[item.value]) item.kind = OperationKind::read;
  }
  return problem;
}

/// Shrinks a failure to a few operations that have no legal order even if every other one may happen or not.
class WitnessSearch {
 public:
  WitnessSearch(const SearchProblem& problem, const Limits& limits, OperationIndex stuck_at)
      : problem_(problem), limits_(limits), end_(problem.items[stuck_at].ret) {}

  std::vector<OperationIndex> run() {
    std::vector<OperationIndex> candidates;
    for (OperationIndex item = 0; item < problem_.items.size(); ++item) {
      if (problem_.items[item].is_required && problem_.items[item].ret <= end_) candidates.push_back(item);
    }
    std::stable_sort(candidates.begin(), candidates.end(), [&](OperationIndex left, OperationIndex right) {
      return problem_.items[left].ret > problem_.items[right].ret;
    });
    witness_ = candidates;
    try {
      keep_latest();
      remove_needless();
    } catch (const LimitReached&) {
      // The verdict stands, and so does the witness so far.
    }
    return witness_;
  }

 private:
  void keep_latest() {
    for (std::size_t count = 2; count < witness_.size(); count *= 2) {
      const std::vector<OperationIndex> latest(witness_.begin(), witness_.begin() + static_cast<std::ptrdiff_t>(count));
      if (fails(latest)) witness_ = latest;
    }
  }

  void remove_needless() {
    constexpr std::size_t most_tries = 400;
    std::size_t tries = 0;
    for (std::size_t chunk = (witness_.size() + 1) / 2; chunk > 0; chunk /= 2) {
      for (std::size_t end = witness_.size(); end >= chunk && tries < most_tries; end -= chunk, ++tries) {
        std::vector<OperationIndex> rest = witness_;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(end - chunk),
                   rest.begin() + static_cast<std::ptrdiff_t>(end));
        if (!rest.empty() && fails(rest)) witness_ = std::move(rest);
      }
    }
  }

  [[nodiscard]] bool fails(const std::vector<OperationIndex>& required) const {
    constexpr std::size_t most_states = 512;
    limits_.enforce();
    SearchProblem part{{}, {0}};
    std::unordered_map<OperationIndex, OperationIndex> renumbered;
    Time start = end_;
    for (const OperationIndex item : required) {
      renumbered.emplace(item, static_cast<OperationIndex>(part.items.size()));
      part.items.push_back(problem_.items[item]);
      start = std::min(start, problem_.items[item].call);
    }
    for (SearchProblem::Item& item : part.items) {
      while (item.predecessor != no_operation && !renumbered.contains(item.predecessor)) {
        const SearchProblem::Item& skipped = problem_.items[item.predecessor];
        item.predecessor = skipped.ret < start ? no_operation : skipped.predecessor;
      }
      if (item.predecessor != no_operation) item.predecessor = renumbered[item.predecessor];
    }

    for (OperationIndex number = 0; number < problem_.items.size(); ++number) {
      SearchProblem::Item item = problem_.items[number];
      if (!item.changes_value() || item.call > end_ || item.ret < start || renumbered.contains(number)) continue;
      item.is_required = false;
      item.predecessor = no_operation;
      part.items.push_back(item);
    }
    add_earlier_values(part, start);
    return search_for_order(part, limits_, most_states).verdict == Verdict::fail;
  }

  /// Anything written before `start` may be the value then. Values that the part never names are all alike.
  void add_earlier_values(SearchProblem& part, Time start) const {
    std::vector<bool> is_named(problem_.items.size() + 2);
    for (const SearchProblem::Item& item : part.items) is_named[item.value] = is_named[item.expected] = true;
    std::vector<bool> is_added(is_named.size());
    bool has_unnamed = false;
    for (const SearchProblem::Item& item : problem_.items) {
      if (!item.changes_value() || item.ret >= start || is_added[item.value] || (has_unnamed && !is_named[item.value]))
        continue;
      has_unnamed |= !is_named[item.value];
      is_added[item.value] = true;
      part.possible_initials.push_back(item.value);
    }
  }

  const SearchProblem& problem_;
  const Limits& limits_;
  Time end_;
  /// Latest return first.
  std::vector<OperationIndex> witness_;
};

/// The last write of the value that the item looks for, to show a reader where that value came from.
OperationIndex last_source(const SearchProblem& problem, const SearchProblem::Item& seeker) {
  OperationIndex source = no_operation;
  if (seeker.kind != OperationKind::read && seeker.kind != OperationKind::cas) return source;
  const ValueNumber sought = seeker.kind == OperationKind::read ? seeker.value : seeker.expected;
  for (OperationIndex at = 0; at < problem.items.size(); ++at) {
    const SearchProblem::Item& item = problem.items[at];
    if (item.kind != OperationKind::write || item.value != sought || item.ret > seeker.ret) continue;
    if (source == no_operation || item.ret > problem.items[source].ret) source = at;
  }
  return source;
}

}  // namespace

Violations check_general(const RegisterLog& log, const Limits& limits) {
  ValueNumber unwritten = 0;
  const SearchProblem problem = problem_of(log, unwritten);
  for (OperationIndex at = 0; at < log.size(); ++at) {
    const SearchProblem::Item& item = problem.items[at];
    if (item.is_required && item.kind == OperationKind::read && item.value == unwritten) {
      return {{Property::integrity, Violation::Reason::unwritten_value, at, no_operation, {}}};
    }
  }
  const SearchResult result = search_for_order(problem, limits);
  if (result.verdict == Verdict::pass) return {};

  std::vector<OperationIndex> witness = WitnessSearch(problem, limits, result.stuck_at).run();
  const OperationIndex culprit = witness.front();
  witness.push_back(last_source(problem, problem.items[culprit]));
  return {{Property::linearisability, Violation::Reason::no_order, culprit, no_operation, std::move(witness)}};
}

}  // namespace slotcheck
