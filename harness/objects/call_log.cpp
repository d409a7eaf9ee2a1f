#include <slotcheck/harness/objects/call_log.hpp>

#include <fmt/format.h>

#include <slotcheck/checker/objects/choose_specification.hpp>

namespace slotcheck {
namespace {

/// Whether `check` has the very same specification.
bool has_file_form(const AnalysedObject& object) {
  const ObjectDefinition& definition = object.definition();
  if ((definition.ready_made != ReadyMade::queue && definition.ready_made != ReadyMade::stack) ||
      definition.capacity != SIZE_MAX)
    return false;
  for (std::size_t at = 0; at < definition.operations.size(); ++at) {
    const Meaning meaning = object.meaning_of(at);
    if ((meaning != Meaning::put && meaning != Meaning::take) || definition.operations[at].allowance != Allowance::none)
      return false;
  }
  return true;
}

Operation in_file_form(const AnalysedObject& object, const LoggedCall& call, Operation operation) {
  const bool is_queue = object.definition().ready_made == ReadyMade::queue;
  if (object.meaning_of(call.call.operation) == Meaning::put) {
    operation.kind = is_queue ? OperationKind::enqueue : OperationKind::push;
    operation.value = object.element_of(call.call);
  } else {
    operation.kind = is_queue ? OperationKind::dequeue : OperationKind::pop;
    operation.value = call.answer.kind == Answer::Kind::number ? Value(call.answer.value) : Value();
  }
  return operation;
}

}  // namespace

void CallLog::plan(PlannedCall planned, std::uint16_t thread, HandOffs hand_offs) {
  used_keys_ |= 1U << (planned.choices & 3U);
  calls_.push_back({.call = binder_->bind(planned),
                    .thread = thread,
                    .acquires = planned.acquires,
                    .releases = planned.releases,
                    .hand_offs = hand_offs});
  if (!object_->is_lock()) return;
  const bool releases = std::exchange(calls_.back().releases, false);
  calls_.push_back(
      {.call = {object_->release_operation()}, .thread = thread, .releases = releases, .hand_offs = hand_offs});
}

void CallLog::prepare(const AnalysedObject& object, const ObjectWorkload& workload) {
  object_ = &object;
  binder_.emplace(object.definition());
  calls_.clear();
  part_ends_.clear();
  more_last_calls_ = workload.more_last_calls;
  used_keys_ = 1;
  const auto add_part = [&](const PlannedCalls& part, std::size_t thread, HandOffs hand_offs) {
    for (PlannedCall planned : part) {
      if (thread == 0) planned.acquires = planned.releases = false;
      plan(planned, static_cast<std::uint16_t>(thread), hand_offs);
    }
    part_ends_.push_back(calls_.size());
  };
  add_part(workload.start, 0, {0, 1});
  for (std::size_t at = 0; at < workload.threads.size(); ++at) add_part(workload.threads[at], at + 1, {1, joined});
  add_part(workload.last, 0, {joined, never_returned});
}

ThreadName CallLog::name_of_thread(std::size_t thread) const {
  if (thread == 0) return {"main", "the main thread"};
  const bool has_calls = thread <= threads() && part_ends_[thread - 1] != part_ends_[thread];
  const std::string role =
      has_calls ? object_->definition().operations[calls_[part_ends_[thread - 1]].call.operation].role : "";
  const std::string title = role.empty() ? fmt::format("thread {}", thread) : role;
  return {title, role.empty() ? title : "the " + title};
}

RunHistory CallLog::as_history(bool is_causal, std::span<const std::size_t> witness) const {
  RunHistory run;
  History& history = run.history;
  const bool is_in_file_form = has_file_form(*object_);
  history.specification = is_in_file_form ? name_of(*object_->definition().ready_made) : own_specification;
  history.judging.is_causal = is_causal;
  for (std::size_t thread = 0; thread <= threads(); ++thread) run.thread_names.push_back(name_of_thread(thread).title);
  for (std::size_t at = 0; at < calls_.size(); ++at) {
    const LoggedCall& call = calls_[at];
    const bool is_refused = object_->meaning_of(call.call.operation) == Meaning::put && call.answer.is_failure();
    if (call.progress == LoggedCall::Progress::planned || (is_in_file_form && is_refused)) continue;
    const std::string result = text_of(call.answer);
    Operation operation =
        Operation::of(OperationKind::other, static_cast<ProcessId>(call.thread), {}, call.begin, call.end);
    if (is_in_file_form) {
      operation = in_file_form(*object_, call, operation);
    } else {
      operation.value = history.text(object_->definition().title_of(call.call.operation, call.call.arguments) +
                                     (result.empty() ? "" : " = " + result));
    }
    if (std::ranges::find(witness, at) != witness.end()) run.witness.push_back(history.operations().size());
    history.add(operation, {static_cast<std::int64_t>(at), is_causal ? std::optional(call.hand_offs) : std::nullopt});
  }
  return run;
}

}  // namespace slotcheck
