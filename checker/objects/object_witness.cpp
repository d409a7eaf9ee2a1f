#include <slotcheck/checker/objects/object_witness.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace slotcheck {
namespace {

class ObjectWitnessSearch {
 public:
  ObjectWitnessSearch(const ObjectProblem& problem, const Limits& limits)
      : problem_(problem), limits_(limits), best_{std::vector(problem.calls.size(), Role::required)} {
    for (std::size_t at = 0; at < problem.calls.size(); ++at) {
      if (problem.calls[at].is_required) {
        returns_.push_back(problem.calls[at].ret);
      } else {
        best_.roles[at] = Role::optional;
      }
    }
    std::ranges::sort(returns_);
  }

  std::vector<OperationIndex> run(Time stuck_at) {
    try {
      cut_end(stuck_at);
      if (problem_.can_start_anywhere) cut_start();
      if (problem_.has_independent_values) leave_out_values();
      relax_single_calls();
    } catch (const LimitReached&) {
      // The verdict stands, and so does the witness so far.
    }
    std::vector<OperationIndex> witness = with_role(Role::required);
    std::ranges::stable_sort(witness, std::greater(), [&](OperationIndex at) { return problem_.calls[at].ret; });
    for (OperationIndex& at : witness) at = problem_.calls[at].operation;
    return witness;
  }

 private:
  enum class Role : std::uint8_t { absent, optional, required };
  struct Part {
    /// By call.
    std::vector<Role> roles;
    bool starts_anywhere = false;
  };

  [[nodiscard]] std::vector<OperationIndex> with_role(Role role) const {
    std::vector<OperationIndex> found;
    for (OperationIndex at = 0; at < best_.roles.size(); ++at) {
      if (best_.roles[at] == role) found.push_back(at);
    }
    return found;
  }

  [[nodiscard]] std::vector<Call> calls_of(const Part& part) const {
    std::vector<Call> calls;
    std::vector<OperationIndex> renumbered(part.roles.size());
    for (OperationIndex at = 0; at < part.roles.size(); ++at) {
      if (part.roles[at] == Role::absent) continue;
      renumbered[at] = static_cast<OperationIndex>(calls.size());
      calls.push_back(problem_.calls[at]);
      calls.back().is_required = part.roles[at] == Role::required;
    }
    for (Call& call : calls) {
      OperationIndex& before = call.predecessor;
      // A call that never returned is a predecessor only among its equals, and that chain still holds.
      const auto counts = [&] {
        return part.roles[before] == (problem_.calls[before].is_required ? Role::required : Role::optional);
      };
      while (before != no_operation && !counts())
        before = problem_.calls[before].ret < call.call ? no_operation : problem_.calls[before].predecessor;
      if (before != no_operation) before = renumbered[before];
    }
    return calls;
  }

  /// Keeps the part, and returns true, if it fails.
  bool attempt(const Part& part) {
    constexpr std::uint64_t most_effort_at_once = 200'000;
    if (effort_left_ <= 0) throw LimitReached("enough");
    const std::vector<Call> calls = calls_of(part);
    const std::unique_ptr<StateMachine> machine = problem_.make_machine(calls, part.starts_anywhere);
    const bool fails = search_.run(calls, *machine, limits_, most_effort_at_once + 16 * calls.size()) == Verdict::fail;
    effort_left_ -= static_cast<std::int64_t>(search_.effort() + 4 * calls.size() + part.roles.size() / 16);
    if (fails) best_ = part;
    return fails;
  }

  /// What is left if only the moments from `start` to `end` count.
  [[nodiscard]] Part between(Time start, Time end) const {
    Part part{best_.roles, start != before_all_time};
    for (std::size_t at = 0; at < part.roles.size(); ++at) {
      const Call& call = problem_.calls[at];
      if (call.call < start || call.ret > end) part.roles[at] = std::min(part.roles[at], Role::optional);
      if (call.ret < start || call.call > end) part.roles[at] = Role::absent;
    }
    return part;
  }

  /// A machine that looks ahead gets stuck before the operations that show why.
  void cut_end(Time stuck_at) {
    const auto first = static_cast<std::size_t>(std::ranges::lower_bound(returns_, stuck_at) - returns_.begin());
    for (std::size_t more = 0; first + more < returns_.size(); more = 2 * more + 1) {
      if (attempt(between(before_all_time, returns_[first + more]))) return;
    }
  }

  void cut_start() {
    std::vector<Time> starts;
    for (const OperationIndex at : with_role(Role::required)) starts.push_back(problem_.calls[at].call);
    std::ranges::sort(starts, std::greater());
    for (std::size_t count = 1; count < starts.size(); count += 1 + count / 2) {
      if (attempt(between(starts[count], never_returned))) return;
    }
  }

  /// Tries to give `role` to ever smaller runs of the groups, the earliest first.
  void demote(std::vector<std::vector<OperationIndex>> groups, const std::function<Role(OperationIndex)>& role) {
    for (std::size_t run = groups.size(); run > 0; run = run == 1 ? 0 : (std::min(run, groups.size()) + 1) / 2) {
      for (std::size_t first = 0; first < groups.size();) {
        const auto begin = groups.begin() + static_cast<std::ptrdiff_t>(first);
        const auto end = groups.begin() + static_cast<std::ptrdiff_t>(std::min(first + run, groups.size()));
        Part part = best_;
        for (const std::vector<OperationIndex>& group : std::span(begin, end)) {
          for (const OperationIndex at : group) part.roles[at] = role(at);
        }
        attempt(part) ? static_cast<void>(groups.erase(begin, end)) : static_cast<void>(first += run);
      }
    }
  }

  void leave_out_values() {
    std::map<Value, std::size_t> numbers;
    std::vector<std::vector<OperationIndex>> groups;
    for (OperationIndex at = 0; at < best_.roles.size(); ++at) {
      const Value value = problem_.operations[problem_.calls[at].operation].value;
      if (best_.roles[at] == Role::absent || value == Value() || value.kind() == Value::Kind::list) continue;
      if (numbers.try_emplace(value, groups.size()).second) groups.emplace_back();
      groups[numbers[value]].push_back(at);
    }
    demote(std::move(groups), [](OperationIndex /*at*/) { return Role::absent; });
  }

  void relax_single_calls() {
    const std::unique_ptr<StateMachine> machine = problem_.make_machine(calls_of(best_), false);
    std::vector<std::vector<OperationIndex>> observers;
    std::vector<std::vector<OperationIndex>> others;
    for (const OperationIndex at : with_role(Role::required))
      (machine->only_observes(problem_.calls[at].operation) ? observers : others).push_back({at});
    demote(std::move(observers), [](OperationIndex /*at*/) { return Role::absent; });
    // A few operations too many make a witness easier to follow, since they show where its values came from.
    constexpr std::size_t few = 6;
    if (others.size() > few) demote(std::move(others), [](OperationIndex /*at*/) { return Role::optional; });
  }

  const ObjectProblem& problem_;
  const Limits& limits_;
  Part best_;
  std::vector<Time> returns_;
  OrderSearch search_;
  std::int64_t effort_left_ = 1'000'000 + 40 * static_cast<std::int64_t>(problem_.calls.size());
};

}  // namespace

std::vector<OperationIndex> find_object_witness(const ObjectProblem& problem, OperationIndex stuck_at,
                                                const Limits& limits) {
  return ObjectWitnessSearch(problem, limits).run(problem.calls[stuck_at].ret);
}

}  // namespace slotcheck
