#include <slotcheck/harness/objects/object_judge.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

/// Notes the longest legal beginning that a search finds, and the calls that were refused after it.
class DeepestOrder final : public StateMachine {
 public:
  explicit DeepestOrder(ObjectMachine& machine) : machine_(machine) {}

  bool apply(std::uint32_t at) override {
    if (machine_.apply(at)) {
      path_.push_back(at);
      return true;
    }
    if (path_.size() > order.size()) {
      order = path_;
      objections.clear();
    }
    if (path_ == order) objections.try_emplace(at, machine_.objection_to(at));
    return false;
  }
  void undo() override {
    machine_.undo();
    path_.pop_back();
  }
  [[nodiscard]] std::uint64_t fingerprint() const override { return machine_.fingerprint(); }

  std::vector<std::uint32_t> order;
  std::map<std::uint32_t, std::string> objections;

 private:
  ObjectMachine& machine_;
  std::vector<std::uint32_t> path_;
};

}  // namespace

ObjectJudge::ObjectJudge(const AnalysedObject& object, bool is_causal)
    : object_(object),
      is_causal_(is_causal),
      machine_(object.definition().ready_made ? ready_made_machine(object, *object.definition().ready_made)
                                              : sequential_machine(object.specified_answers())) {}

void ObjectJudge::take(const CallLog& log) {
  log_ = &log;
  calls_ = log.calls();
  made_.clear();
  for (std::uint32_t at = 0; at < calls_.size(); ++at) {
    if (calls_[at].progress != LoggedCall::Progress::planned) made_.push_back(at);
  }
  std::ranges::sort(made_, {}, [&](std::uint32_t at) { return std::pair(calls_[at].end, at); });
}

Call ObjectJudge::call_for(std::uint32_t at) const {
  const LoggedCall& call = calls_[at];
  if (call.progress != LoggedCall::Progress::returned) return {never_returned, never_returned, at};
  if (!is_causal_) return {call.begin, call.end, at};
  return {2 * call.hand_offs.acquired + 1, 2 * std::min(call.hand_offs.released, 2 * CallLog::joined), at};
}

bool ObjectJudge::overlaps_another(std::uint32_t at) const {
  const Call own = call_for(at);
  return std::ranges::any_of(made_, [&](std::uint32_t other) {
    return calls_[other].thread != calls_[at].thread && call_for(other).call <= own.ret &&
           own.call <= call_for(other).ret;
  });
}

std::uint64_t ObjectJudge::hash_of_history() const {
  std::uint64_t hash = 0;
  for (std::uint32_t at = 0; at < calls_.size(); ++at) {
    const LoggedCall& call = calls_[at];
    const Call times = call_for(at);
    hash = spread(hash + call.call.code()) + static_cast<std::uint64_t>(call.answer.value);
    hash = spread(hash + (static_cast<std::uint64_t>(call.answer.kind) << 16U | call.thread)) +
           static_cast<std::uint64_t>(call.turn);
    hash = spread(spread(hash + static_cast<std::uint64_t>(times.call)) + static_cast<std::uint64_t>(times.ret));
  }
  return hash;
}

/// On real threads two cores' clocks may differ, so that this order need not agree with the hand-offs.
bool ObjectJudge::is_legal_in_order_of_ending(ObjectMachine& machine) {
  machine.reset(calls_, made_);
  Time latest_call = before_all_time;
  return std::ranges::all_of(made_, [&](std::uint32_t at) {
    const Call call = call_for(at);
    latest_call = std::max(latest_call, call.call);
    return call.ret >= latest_call && machine.apply(at);
  });
}

bool ObjectJudge::has_order(const Indices& chosen, StateMachine& machine) {
  constexpr std::uint64_t most_effort = 200'000;
  items_.clear();
  for (const std::uint32_t at : chosen) {
    Call item = call_for(at);
    for (auto earlier = static_cast<OperationIndex>(items_.size());
         earlier-- > 0 && item.predecessor == no_operation;) {
      if (calls_[items_[earlier].operation].thread == calls_[at].thread) item.predecessor = earlier;
    }
    items_.push_back(item);
  }
  const Verdict verdict = search_.run(items_, machine, {}, most_effort);
  if (verdict == Verdict::unknown) warn_of(Warning::undecided_history);
  return verdict != Verdict::fail;
}

bool ObjectJudge::accepts_with(ObjectMachine& machine, Allowance least) {
  const auto is_ordered = [&](const Indices& chosen) {
    machine.reset(calls_, {});
    return has_order(failing_ = chosen, machine);
  };
  Indices strict;
  Indices doubtful;
  for (const std::uint32_t at : made_) {
    const LoggedCall& call = calls_[at];
    const Allowance allowance = std::max(least, object_.definition().operations[call.call.operation].allowance);
    if (!call.answer.is_failure() || call.thread == 0 || allowance == Allowance::none) {
      strict.push_back(at);
    } else if (allowance == Allowance::may_be_stale || !overlaps_another(at)) {
      doubtful.push_back(at);
    }
  }
  // An order with one more call is also an order without it, unless that call had an effect.
  if (doubtful.empty()) return is_ordered(strict);
  return std::ranges::all_of(doubtful, [&](std::uint32_t failure) {
    Indices chosen = strict;
    const auto ending_of = [&](std::uint32_t at) { return std::pair(calls_[at].end, at); };
    chosen.insert(std::ranges::upper_bound(chosen, ending_of(failure), {}, ending_of), failure);
    return is_ordered(chosen);
  });
}

bool ObjectJudge::accepts(const CallLog& log) {
  calls_ = log.calls();
  const std::uint64_t hash = hash_of_history() | 1U;
  std::uint64_t& known = accepted_[(hash >> 1U) % accepted_.size()];
  if (known == hash) return true;
  take(log);
  bool is_accepted = is_legal_in_order_of_ending(*machine_) || accepts_with(*machine_, Allowance::none);
  // An operation that returns false may still have changed the object, and then cannot be left out.
  if (!is_accepted && failing_.size() != made_.size()) {
    machine_->reset(calls_, {});
    is_accepted = has_order(made_, *machine_);
  }
  if (is_accepted) known = hash;
  return is_accepted;
}

bool ObjectJudge::excuses_waiting(const CallLog& log) {
  take(log);
  if (object_.is_lock() || made_.empty() || calls_[made_.back()].progress == LoggedCall::Progress::returned)
    return false;
  const std::unique_ptr<ObjectMachine> own = sequential_machine(object_.own_answers());
  Indices chosen = made_;
  std::erase_if(chosen, [&](std::uint32_t at) {
    return calls_[at].answer.is_failure() &&
           object_.definition().operations[calls_[at].call.operation].allowance != Allowance::none;
  });
  own->reset(calls_, {});
  return has_order(chosen, *own);
}

std::string ObjectJudge::refer_to(std::uint32_t at) const {
  const LoggedCall& call = calls_[at];
  return fmt::format("{}'s {}", log_->name_of_thread(call.thread).in_sentence,
                     object_.definition().title_of(call.call.operation, call.call.arguments));
}

std::string ObjectJudge::remedy() {
  std::set<std::string> failed;
  for (const std::uint32_t at : made_) {
    if (calls_[at].answer.is_failure() && calls_[at].thread != 0)
      failed.insert(object_.definition().operations[calls_[at].call.operation].name);
  }
  if (accepts_with(*machine_, Allowance::may_be_stale))
    return fmt::format(
        "With may_be_stale on {}, this is accepted. A caller must then expect a failure that was true only "
        "a little earlier, and try again.",
        fmt::join(failed, " and "));
  if (accepts_with(*machine_, Allowance::may_give_up))
    return fmt::format(
        "With may_give_up on {}, this is accepted. A caller must then expect a failure at any time while "
        "another thread uses the object, and conclude nothing from it.",
        fmt::join(failed, " and "));
  const std::optional<ReadyMade> kind = object_.definition().ready_made;
  if (kind == ReadyMade::queue &&
      accepts_with(*ready_made_machine(object_, ReadyMade::per_producer_queue), Allowance::none))
    return "As a per_producer_queue, this is accepted. A caller must then expect order only among the elements of one "
           "producer.";
  if (kind <= ReadyMade::stack && kind && accepts_with(*ready_made_machine(object_, ReadyMade::bag), Allowance::none))
    return "As a bag, this is accepted. A caller must then expect elements in any order.";
  return "";
}

ObjectJudge::Explanation ObjectJudge::explain(const CallLog& log) {
  take(log);
  accepts_with(*machine_, Allowance::none);
  machine_->reset(calls_, {});
  DeepestOrder deepest(*machine_);
  has_order(Indices(failing_), deepest);

  Explanation explanation;
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> titles;
  for (const std::uint32_t at : deepest.order) {
    const std::string result = text_of(calls_[at].answer);
    titles.push_back(object_.definition().title_of(calls_[at].call.operation, calls_[at].call.arguments) +
                     (result.empty() || result == "true" ? "" : " = " + result));
  }
  if (titles.size() > most_listed) {
    titles.erase(titles.begin(), titles.end() - most_listed);
    titles.front() = "...";
  }
  std::vector<std::string> objections;
  for (const auto& [at, objection] : deepest.objections) {
    const std::string result = text_of(calls_[at].answer);
    objections.push_back(
        fmt::format("{}{} {}", refer_to(at), result.empty() ? "" : ", which returned " + result + ",", objection));
    explanation.witness.push_back(at);
  }
  explanation.sentence =
      fmt::format("No order of the calls is legal. {} {}.",
                  titles.empty() ? "None can be first:"
                                 : fmt::format("The longest that is has {}; but then", fmt::join(titles, ", ")),
                  fmt::join(objections, ", and "));
  explanation.remedy = remedy();
  return explanation;
}

}  // namespace slotcheck
