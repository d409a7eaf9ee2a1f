#include <slotcheck/checker/objects/check_object.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <tuple>

#include <slotcheck/checker/objects/machines.hpp>
#include <slotcheck/checker/objects/object_witness.hpp>
#include <slotcheck/checker/objects/unique_queue.hpp>
#include <slotcheck/checker/own_specification.hpp>
#include <slotcheck/checker/register_parts.hpp>

namespace slotcheck {
namespace {

/// For some of the log's operations, in ascending order.
std::vector<Call> calls_among(const RegisterLog& log, std::span<const OperationIndex> chosen) {
  std::vector<Call> calls;
  for (const OperationIndex at : chosen) {
    OperationIndex before = log.predecessor(at);
    while (before != no_operation && !std::ranges::binary_search(chosen, before))
      before = log[before].ret < log[at].call ? no_operation : log.predecessor(before);
    if (before != no_operation)
      before = static_cast<OperationIndex>(std::ranges::lower_bound(chosen, before) - chosen.begin());
    calls.push_back({log[at].call, log[at].ret, at, before, !log[at].is_pending()});
  }
  return calls;
}

/// Equal operations that never returned can stand in for each other, so it is enough to take them in the order of
/// their calls.
void chain_equal_pending_calls(const RegisterLog& log, std::vector<Call>& calls) {
  std::map<std::tuple<OperationKind, Value, Value>, std::vector<OperationIndex>> equals;
  for (OperationIndex at = 0; at < calls.size(); ++at) {
    const Operation& operation = log[calls[at].operation];
    if (operation.is_pending() && calls[at].predecessor == no_operation)
      equals[{operation.kind, operation.value, operation.expected}].push_back(at);
  }
  for (auto& [what, chain] : equals) {
    std::ranges::stable_sort(chain, {}, [&](OperationIndex at) { return calls[at].call; });
    for (std::size_t at = 1; at < chain.size(); ++at) calls[chain[at]].predecessor = chain[at - 1];
  }
}

std::vector<OperationIndex> all_of(const RegisterLog& log) {
  std::vector<OperationIndex> all(log.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

class ObjectJudge {
 public:
  ObjectJudge(const History& history, std::optional<Specification> specification, const CheckOptions& options)
      : history_(history), options_(options) {
    result_.specification = specification;
    result_.algorithm = specification == Specification::queue ? Algorithm::unique_queue : Algorithm::search;
  }

  /// `judge` is called for the operations of each key.
  CheckResult run(const std::function<void(const RegisterLog&)>& judge) {
    const Judging& judging = history_.judging;
    if (judging.wanted.has(Property::linearisability)) {
      for_each_register(history_, judging.is_causal ? Precedence::hand_offs : Precedence::timestamps,
                        [&](const RegisterLog& log, const Origin& origin) {
                          origin_ = &origin;
                          within_limits([&] { judge(log); });
                        });
    }
    result_.violations = result_.violations | (judging.observed & judging.wanted);
    if (!result_.violations.empty() && result_.verdict != Verdict::fail) {
      result_.verdict = Verdict::fail;
      result_.explanation = recorded_verdict(history_).explanation;
    }
    return result_;
  }

  void judge_queue(const RegisterLog& log) {
    const std::optional<QueueFault> fault =
        options_.simplest_algorithm == Algorithm::search ? std::nullopt : check_unique_queue(log.operations);
    if (fault && fault->kind != QueueFault::Kind::none) return report(log, fault->witness, sentence_for(log, *fault));
    if (fault && log.predecessors.empty()) return;
    result_.algorithm = Algorithm::search;
    search(log, all_of(log), queue_machine);
  }

  /// Elements are independent of each other, unless a read sees them all at once.
  void judge_set(const RegisterLog& log) {
    std::map<Value, std::vector<OperationIndex>> by_element;
    std::vector<OperationIndex> reads;
    for (OperationIndex at = 0; at < log.size(); ++at) {
      if (log[at].kind != OperationKind::read) by_element[log[at].value].push_back(at);
      if (log[at].kind == OperationKind::read && !log[at].is_pending()) reads.push_back(at);
    }
    if (options_.simplest_algorithm == Algorithm::search) return search(log, all_of(log), set_machine);
    if (reads.empty()) {
      for (const auto& [element, chosen] : by_element)
        within_limits([&, &of_one = chosen] { search(log, of_one, set_machine); });
      return;
    }
    if (!find_misread_element(log, reads, by_element))
      search(log, without_unseen_adds(log, reads, by_element), set_machine);
  }

  using MakeMachine = std::unique_ptr<StateMachine> (*)(const MachineSetup&);
  void search(const RegisterLog& log, std::vector<OperationIndex> chosen, MakeMachine make) {
    std::erase_if(chosen, [&](OperationIndex at) {
      return log[at].is_pending() && (log[at].kind == OperationKind::read || log[at].kind == OperationKind::contains);
    });
    const bool is_sequence = make == queue_machine || make == stack_machine;
    ObjectProblem problem{log.operations, calls_among(log, chosen),
                          [&](std::span<const Call> calls, bool starts_anywhere) {
                            return make({history_, log.operations, calls, log.initial, starts_anywhere});
                          },
                          !is_sequence, is_sequence};
    chain_equal_pending_calls(log, problem.calls);
    search(log, problem);
  }

  void search(const RegisterLog& log, const ObjectProblem& problem) {
    constexpr std::size_t working_bytes_per_operation = 128;
    const std::size_t fixed_bytes = history_.bytes_in_use() + problem.calls.size() * working_bytes_per_operation;
    options_.limits.enforce(fixed_bytes);
    const Limits limits{options_.limits.deadline, options_.limits.memory_bytes - fixed_bytes};
    if (search_.run(problem.calls, *problem.make_machine(problem.calls, false), limits) == Verdict::pass) return;

    constexpr std::size_t most_in_witness = 40;
    std::vector<OperationIndex> witness = find_object_witness(problem, search_.stuck_at(), limits);
    const std::size_t left_out = witness.size() - std::min(witness.size(), most_in_witness);
    witness.resize(witness.size() - left_out);
    report(log, witness,
           fmt::format("{} fits no order of the operations in the witness, {}.", refer_to(log[witness.front()]),
                       left_out == 0 ? "whatever the others did" : fmt::format("given {} earlier ones", left_out)));
  }

 private:
  void within_limits(const std::function<void()>& work) {
    if (result_.verdict == Verdict::fail) return;
    try {
      work();
    } catch (const LimitReached& limit) {
      result_.verdict = Verdict::unknown;
      result_.explanation = fmt::format("Undecided: {}.", limit.what());
    }
  }

  using ByElement = std::map<Value, std::vector<OperationIndex>>;

  /// The usual fault of a long run: a read lacks an element that had been added for good, or has one that nobody added.
  bool find_misread_element(const RegisterLog& log, std::span<const OperationIndex> reads,
                            const ByElement& by_element) {
    for (const OperationIndex read : reads) {
      const std::span<const Value> seen = history_.elements_of(log[read].value);
      for (const Value element : seen) {
        if (by_element.contains(element)) continue;
        report(log, {read},
               fmt::format("{} has {}, which nobody added.", refer_to(log[read]), history_.describe(element)));
        return true;
      }
      for (const auto& [element, operations] : by_element) {
        const Operation& add = log[operations.front()];
        if (operations.size() != 1 || add.kind != OperationKind::add || add.ret >= log[read].call ||
            std::binary_search(seen.begin(), seen.end(), element))
          continue;
        report(log, {read, operations.front()}, fmt::format("{} misses {}.", refer_to(log[read]), refer_to(add)));
        return true;
      }
    }
    return false;
  }

  /// An add that never returned, and whose element nothing else names, may as well not have happened.
  [[nodiscard]] std::vector<OperationIndex> without_unseen_adds(const RegisterLog& log,
                                                                std::span<const OperationIndex> reads,
                                                                const ByElement& by_element) const {
    std::vector<OperationIndex> chosen = all_of(log);
    std::erase_if(chosen, [&](OperationIndex at) {
      return log[at].kind == OperationKind::add && log[at].is_pending() && by_element.at(log[at].value).size() == 1 &&
             std::ranges::none_of(reads, [&](OperationIndex read) {
               const std::span<const Value> seen = history_.elements_of(log[read].value);
               return std::binary_search(seen.begin(), seen.end(), log[at].value);
             });
    });
    return chosen;
  }

  [[nodiscard]] std::string refer_to(const Operation& operation) const {
    if (options_.refer_to) return options_.refer_to(operation);
    return fmt::format("the {} on line {}", history_.describe(operation), operation.line);
  }

  [[nodiscard]] std::string sentence_for(const RegisterLog& log, const QueueFault& fault) const {
    const std::string culprit = refer_to(log[fault.witness.front()]);
    if (fault.kind == QueueFault::Kind::never_enqueued) return culprit + " returns a value that nobody put in.";
    const std::string other = refer_to(log[fault.witness[1]]);
    switch (fault.kind) {
      case QueueFault::Kind::from_future:
        return fmt::format("{} ended before {} began.", culprit, other);
      case QueueFault::Kind::dequeued_twice:
        return fmt::format("{} repeats {}, although the value went in only once.", culprit, other);
      case QueueFault::Kind::overtaking:
        return fmt::format("{} is out of turn: {} had ended before that value went in, and had not come out.", culprit,
                           other);
      default:
        return fmt::format("{} finds the queue empty, but it held a value throughout, at first that of {}.", culprit,
                           other);
    }
  }

  void report(const RegisterLog& log, const std::vector<OperationIndex>& witness, std::string sentence) {
    sentence.front() = static_cast<char>(std::toupper(static_cast<unsigned char>(sentence.front())));
    const KeyId key = log[witness.front()].key;
    result_.verdict = Verdict::fail;
    result_.violations = {Property::linearisability};
    result_.explanation = key == KeyId::none ? sentence : fmt::format("Key {}: {}", history_.describe(key), sentence);
    for (const OperationIndex at : witness) result_.witness.push_back((*origin_)(at));
    std::ranges::sort(result_.witness);
  }

  const History& history_;
  const CheckOptions& options_;
  const Origin* origin_ = nullptr;
  OrderSearch search_;
  CheckResult result_;
};

}  // namespace

CheckResult check_object(const History& history, Specification specification, const CheckOptions& options) {
  ObjectJudge judge(history, specification, options);
  return judge.run([&](const RegisterLog& log) {
    const bool has_initial = specification == Specification::key_value ||
                             (specification == Specification::counter && log.initial.kind() == Value::Kind::integer);
    if (log.initial != Value() && !has_initial)
      throw HistoryError(0,
                         fmt::format("a {} cannot start as {}", name_of(specification), history.describe(log.initial)));
    switch (specification) {
      case Specification::queue:
        return judge.judge_queue(log);
      case Specification::stack:
        return judge.search(log, all_of(log), stack_machine);
      case Specification::set:
        return judge.judge_set(log);
      case Specification::counter:
        return judge.search(log, all_of(log), counter_machine);
      case Specification::mutex:
        return judge.search(log, all_of(log), mutex_machine);
      default:
        return judge.search(log, all_of(log), string_machine);
    }
  });
}

CheckResult check_with_machine(const History& history, const MachineMaker& make_machine, const CheckOptions& options) {
  ObjectJudge judge(history, std::nullopt, options);
  return judge.run([&](const RegisterLog& log) {
    judge.search(
        log, {log.operations, calls_among(log, all_of(log)),
              [&](std::span<const Call> /*calls*/, bool /*starts_anywhere*/) { return make_machine(log.operations); }});
  });
}

CheckResult recorded_verdict(const History& history) {
  const PropertySet observed = history.judging.observed & history.judging.wanted;
  if (observed.empty())
    return {Verdict::pass,
            {},
            {},
            "This is the verdict of the run that saved the history. It cannot be checked again, since the object's "
            "specification is C++ code.",
            {},
            Algorithm::search,
            std::nullopt};
  return {Verdict::fail,
          observed,
          {},
          fmt::format("The run that saved this history found a {} violation, which the file alone cannot show.",
                      name_of(observed.first())),
          {},
          Algorithm::search,
          std::nullopt};
}

}  // namespace slotcheck
