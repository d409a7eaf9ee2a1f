#include <slotcheck/harness/objects/sequential_answers.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

SequentialAnswers::SequentialAnswers(const ObjectDefinition& object, const Implementation& implementation,
                                     SequentialRunner runner, bool must_be_deterministic)
    : object_(object),
      implementation_(implementation),
      runner_(std::move(runner)),
      must_be_deterministic_(must_be_deterministic),
      can_wait_(object.operations.size()) {
  // A lock is only ever called in pairs, and its release on its own would be undefined.
  if (object.ready_made != ReadyMade::mutex) probe();
}

bool SequentialAnswers::has_waiting_operations() const { return std::ranges::find(can_wait_, true) != can_wait_.end(); }

/// Each operation is repeated, which fills or empties a collection; and then they are mixed.
void SequentialAnswers::probe() {
  constexpr std::size_t length = 20;
  constexpr std::size_t mixtures = 8;
  const auto count = static_cast<std::uint32_t>(object_.operations.size());
  std::vector<bool> has_finished(count);
  Random random(1);
  for (std::size_t round = 0; round < count + mixtures; ++round) {
    Binder binder(object_);
    std::vector<BoundCall> calls;
    for (std::size_t at = 0; at < length; ++at)
      calls.push_back(binder.bind({static_cast<std::uint8_t>(round < count ? round : random.below(count)),
                                   static_cast<std::uint8_t>(random.below(2))}));
    State state = root;
    for (std::size_t at = 0; at < length; ++at) {
      const Reply next = reply(state, calls[at], std::span(calls).subspan(at + 1));
      const bool blocks = next.answer.kind == Answer::Kind::blocks;
      has_finished[calls[at].operation] = has_finished[calls[at].operation] || !blocks;
      if (blocks && waits(state, calls[at])) can_wait_[calls[at].operation] = true;
      if (blocks && round < count) break;
      state = next.next;
    }
    if (must_be_deterministic_) require_determinism(calls_to(state));
  }
  const auto stuck = std::ranges::find(has_finished, false);
  if (stuck == has_finished.end()) return;
  throw Error(
      fmt::format("the specification of {} blocks: on one thread, {} never finished, whichever calls came before it",
                  object_.name, object_.operations[static_cast<std::size_t>(stuck - has_finished.begin())].name));
}

void SequentialAnswers::require_determinism(std::span<const BoundCall> calls) {
  const std::vector<Answer> answers = runner_({implementation_, calls, can_wait_, true});
  for (std::size_t at = 0; calls.size() + at < answers.size(); ++at) {
    if (answers[at] != answers[calls.size() + at])
      reject_nondeterminism(calls.first(at + 1), answers[at], answers[calls.size() + at]);
  }
}

void SequentialAnswers::reject_nondeterminism(std::span<const BoundCall> calls, Answer first, Answer second) const {
  const auto text = [](Answer answer) { return text_of(answer).empty() ? "no result" : text_of(answer); };
  throw Error(fmt::format(
      "the specification of {} is not deterministic: on a new instance and one thread, {} gave {} at one time and {} "
      "at "
      "another. It may depend on a global variable, a clock, random numbers or addresses; specified_by gives another",
      object_.name, describe(calls), text(first), text(second)));
}

std::string SequentialAnswers::describe(std::span<const BoundCall> calls) const {
  std::string text;
  for (const BoundCall call : calls)
    text += (text.empty() ? "" : ", ") + object_.title_of(call.operation, call.arguments);
  return text;
}

std::vector<BoundCall> SequentialAnswers::calls_to(State state) const {
  std::vector<BoundCall> calls;
  for (; state != root; state = nodes_[state].parent) calls.push_back(nodes_[state].call);
  std::ranges::reverse(calls);
  return calls;
}

SequentialAnswers::State& SequentialAnswers::child_of(State parent, BoundCall call) {
  for (std::uint64_t slot = scramble(call.code() + (std::uint64_t{parent} << 32U));; ++slot) {
    State& child = children_[slot & (children_.size() - 1)];
    if (child == root || (nodes_[child].parent == parent && nodes_[child].call.code() == call.code())) return child;
  }
}

SequentialAnswers::State SequentialAnswers::add(State parent, BoundCall call, Answer answer) {
  if (const State known = child_of(parent, call); known != root) {
    if (nodes_[known].answer != answer && must_be_deterministic_)
      reject_nondeterminism(calls_to(known), nodes_[known].answer, answer);
    return known;
  }
  if (2 * nodes_.size() > children_.size()) {
    children_.assign(2 * children_.size(), root);
    for (State state = 1; state < nodes_.size(); ++state) child_of(nodes_[state].parent, nodes_[state].call) = state;
  }
  nodes_.push_back({parent, call, answer});
  return child_of(parent, call) = static_cast<State>(nodes_.size() - 1);
}

SequentialAnswers::Reply SequentialAnswers::reply(State state, BoundCall call, std::span<const BoundCall> likely_next) {
  if (nodes_[state].answer.kind == Answer::Kind::anything) return {state, nodes_[state].answer};
  State known = child_of(state, call);
  if (known == root) {
    std::vector<BoundCall> calls = calls_to(state);
    const std::size_t asked = calls.size();
    calls.push_back(call);
    calls.insert(calls.end(), likely_next.begin(), likely_next.end());
    std::vector<std::size_t> idle_calls;
    const std::vector<Answer> answers = runner_({implementation_, calls, can_wait_, false, &idle_calls});
    ++runs_;
    State reached = root;
    for (std::size_t at = 0; at < answers.size(); ++at) {
      const std::size_t known_nodes = nodes_.size();
      const State child = add(reached, calls[at], answers[at]);
      if (child >= known_nodes) nodes_[child].is_idle = std::ranges::binary_search(idle_calls, at);
      if (!nodes_[child].is_idle) reached = child;
    }
    if (answers.size() <= asked) add(state, call, {Answer::Kind::anything});
    if (object_.model && &*object_.model == &implementation_ && answers.back().kind == Answer::Kind::anything)
      throw Error(fmt::format("the specification of {} crashes or fails an assertion on one thread, at the end of {}",
                              object_.name, describe(std::span(calls).first(answers.size()))));
    known = child_of(state, call);
  }
  const Answer answer = nodes_[known].answer;
  return {answer.kind == Answer::Kind::blocks || nodes_[known].is_idle ? state : known, answer};
}

bool SequentialAnswers::waits(State state, BoundCall call) {
  if (reply(state, call).answer.kind != Answer::Kind::blocks) return false;
  for (std::size_t other = 0; other < object_.operations.size(); ++other) {
    if (reply(state, Binder(object_).bind({static_cast<std::uint8_t>(other)})).answer.kind != Answer::Kind::blocks)
      return true;
  }
  if (!object_.model || &*object_.model != &implementation_) return false;
  throw Error(fmt::format("the specification of {} blocks: on one thread, no operation can finish{}{}", object_.name,
                          state == root ? "" : " after ", describe(calls_to(state))));
}

void SequentialAnswers::trim() {
  constexpr std::size_t most_nodes = 1'000'000;
  if (nodes_.size() < most_nodes) return;
  nodes_.assign(1, {});
  std::ranges::fill(children_, root);
}

}  // namespace slotcheck
