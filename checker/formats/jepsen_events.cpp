#include <slotcheck/checker/formats/jepsen_events.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

const EdnForm& required_part(const EdnForm* part, std::string_view name, LineNumber line) {
  if (part == nullptr) throw HistoryError(line, fmt::format("the event has no {}", name));
  return *part;
}

/// Dequeues until the queue is empty, and returns the list. It stands as `other` until it is split into its dequeues.
constexpr OperationName drain_name{"drain", OperationKind::other};

std::optional<bool> truth_of(const EdnForm* form) {
  if (form == nullptr || !(spells(form->text, "true") || spells(form->text, "false"))) return std::nullopt;
  return spells(form->text, "true");
}

bool is_list_of(const EdnForm& form, std::size_t count) {
  return form.kind == EdnForm::Kind::collection && form.items.size() == count && form.text.front() != '{';
}
bool is_pair(const EdnForm& form) { return is_list_of(form, 2); }
bool is_nil(const EdnForm* form) {
  return form == nullptr || (form->kind == EdnForm::Kind::atom && spells_null(form->text));
}

}  // namespace

bool is_keyword(std::string_view text, std::string_view name) {
  return spells(text.substr(text.starts_with(':') ? 1 : 0), name);
}

Value JepsenEvents::value_of(const EdnForm& form, LineNumber line) {
  if (form.kind == EdnForm::Kind::collection)
    throw HistoryError(line, "expected an integer, a string or nil, not " + excerpt(form.text));
  if (is_nil(&form)) return {};
  // Clojure marks its big numbers with N and M, and 1N equals 1.
  const bool may_have_suffix =
      form.kind == EdnForm::Kind::atom && (form.text.ends_with('N') || form.text.ends_with('M'));
  const std::optional<Value> integer =
      parse_integer_value(form.text.substr(0, form.text.size() - (may_have_suffix ? 1 : 0)));
  return integer ? *integer : history_.text(form.text);
}

void JepsenEvents::add_map(std::span<const EdnForm> items, LineNumber line) {
  if (items.size() % 2 != 0) throw HistoryError(line, "a key of the map has no value");
  const auto find = [&](std::string_view key) {
    const EdnForm* found = nullptr;
    for (std::size_t at = 0; at < items.size(); at += 2) {
      if (!is_keyword(items[at].text, key)) continue;
      if (found != nullptr) throw HistoryError(line, fmt::format(":{} is given twice", key));
      found = &items[at + 1];
    }
    return found;
  };
  const JepsenEvent event{line,
                          find("process"),
                          find("type"),
                          find("f"),
                          find("value"),
                          find("key"),
                          find("result") != nullptr ? find("result") : find("ok")};
  const EdnForm* const initial = find("initial");
  if (initial == nullptr || event.type != nullptr) return add(event);
  const KeyId key = is_nil(event.key) ? KeyId::none : history_.key(value_of(*event.key, line));
  if (history_.declares_initial(key) && history_.initial(key) != value_of(*initial, line))
    throw HistoryError(line, "the initial value is given twice");
  history_.set_initial(value_of(*initial, line), key);
}

void JepsenEvents::add(const JepsenEvent& event) {
  const EdnForm& name = required_part(event.process, ":process", event.line);
  if (is_keyword(name.text, "nemesis")) return;
  ++clock_;
  const ProcessId process = history_.process(value_of(name, event.line));
  is_keyword(required_part(event.type, ":type", event.line).text, "invoke") ? invoke(event, process)
                                                                            : complete(event, process);
}

JepsenEvents::Call JepsenEvents::call_in(const JepsenEvent& event) {
  const std::string_view function = required_part(event.function, ":f", event.line).text;
  if (is_keyword(function, "txn")) {
    const EdnForm& steps = required_part(event.value, ":value", event.line);
    const bool has_one_step = is_list_of(steps, 1) && is_list_of(steps.items[0], 3);
    const OperationName* const name = has_one_step ? operation_named(steps.items[0].items[0].text) : nullptr;
    if (name == nullptr || name->kind > OperationKind::cas)
      throw HistoryError(event.line,
                         "a :txn must have one step, [:r key value] or [:w key value], not " + excerpt(steps.text));
    return {name, &steps.items[0].items[1], &steps.items[0].items[2], false};
  }
  const OperationName* const name = is_keyword(function, drain_name.name) ? &drain_name : operation_named(function);
  if (name == nullptr)
    throw HistoryError(event.line, fmt::format("the function must be txn, drain, {}, not {}", usual_operation_names,
                                               excerpt(function)));
  history_.has_key_value_names |= name->is_of_key_value_store();
  has_seen_add_ |= name->kind == OperationKind::add;

  const EdnForm* const key = is_nil(event.key) ? nullptr : event.key;
  const EdnForm* const value = event.value;
  if (value == nullptr || !is_pair(*value) || name == &drain_name) return {name, key, value, false, event.result};
  if (has_outcome(name->kind) && truth_of(&value->items[1]))
    return {name, key, value->items.data(), false, &value->items[1]};
  // Jepsen's tests of independent objects wrap each value as [key value].
  const auto open = open_.find(history_.process(value_of(*event.process, event.line)));
  const bool is_whole_set = name->kind == OperationKind::read && has_seen_add_ &&
                            !is_keyword(event.type->text, "invoke") && open != open_.end() &&
                            (open->second.key == KeyId::none || key != nullptr);
  if (is_whole_set || (name->kind == OperationKind::cas && !is_pair(value->items[1]))) return {name, key, value, false};
  return {name, value->items.data(), &value->items[1], true, event.result};
}

void JepsenEvents::take_value(const Call& call, Operation& operation, LineNumber line) {
  if (is_of_mutex(operation.kind)) return;
  const EdnForm nil{EdnForm::Kind::atom, "nil", {}};
  const EdnForm* value =
      call.value == nullptr && call.name->sign != 0 ? &nil : &required_part(call.value, ":value", line);
  if (operation.kind == OperationKind::cas) {
    if (!is_pair(*value))
      throw HistoryError(line, "the value of a :cas must be [old new], not " + excerpt(value->text));
    operation.expected = value_of(value->items[0], line);
    value = &value->items[1];
  }
  const bool is_set = value->kind == EdnForm::Kind::collection && (has_seen_add_ || value->items.empty());
  if (operation.kind == OperationKind::read && is_set) {
    std::vector<Value> elements;
    for (const EdnForm& element : value->items) elements.push_back(value_of(element, line));
    operation.value = history_.list(std::move(elements));
    return;
  }
  const bool finds_nothing = takes_element(operation.kind) && value->kind == EdnForm::Kind::atom &&
                             (value->text == ":empty" || value->text == ":exhausted");
  operation.value = finds_nothing ? Value() : call.name->argument(value_of(*value, line), line);
  if (value->kind == EdnForm::Kind::string) keep_spelling(history_, operation, value->text);
}

void JepsenEvents::invoke(const JepsenEvent& event, ProcessId process) {
  const Call call = call_in(event);
  if (call.has_key_in_value && !is_nil(event.key) &&
      value_of(*event.key, event.line) != value_of(*call.key, event.line))
    throw HistoryError(event.line, "the event has a :key, and its value is a pair that does not begin with that");
  Operation operation{clock_, never_returned, process, KeyId::none, event.line, call.name->kind, {}, {}};
  if (call.key != nullptr) operation.key = history_.key(value_of(*call.key, event.line));
  if (!returns_value(operation.kind) && call.name != &drain_name) take_value(call, operation, event.line);
  const auto [entry, is_new] = open_.try_emplace(process, operation);
  if (!is_new) add_unfinished(std::exchange(entry->second, operation));
}

void JepsenEvents::add_unfinished(const Operation& operation) {
  operation.kind == drain_name.kind ? unfinished_drains_.push_back(operation) : history_.add(operation);
}

/// The dequeues share the drain's interval, and `seq` keeps them in order.
void JepsenEvents::complete_drain(const JepsenEvent& event, Operation drain) {
  const EdnForm& elements = required_part(event.value, ":value", event.line);
  if (elements.kind != EdnForm::Kind::collection)
    throw HistoryError(event.line, "the value of a :drain must be a list, not " + excerpt(elements.text));
  drain.kind = OperationKind::dequeue;
  for (std::size_t at = 0; at <= elements.items.size(); ++at) {
    drain.value = at < elements.items.size() ? value_of(elements.items[at], event.line) : Value();
    // A set does not say in which order its elements came out.
    history_.add(drain, {elements.text.front() == '{' ? std::nullopt : std::optional(++drained_), {}});
  }
}

/// As in Knossos, the completion has the last word. What it leaves out is as the invocation gave it.
void JepsenEvents::take_result(const Call& call, Operation& operation, LineNumber line) {
  if (call.key != nullptr) {
    const KeyId key = history_.key(value_of(*call.key, line));
    if (operation.key != KeyId::none && operation.key != key)
      throw HistoryError(line, fmt::format("the key differs from that of the :invoke on line {}", operation.line));
    const bool is_doubtful =
        operation.key == KeyId::none && call.has_key_in_value && operation.kind == OperationKind::read;
    if (is_doubtful && doubtful_pair_ == 0) doubtful_pair_ = line;
    operation.key = key;
  }
  const bool gives_value =
      operation.kind == OperationKind::cas ? call.value != nullptr && is_pair(*call.value) : !is_nil(call.value);
  // What an increment or an append returns is the new total or the whole string, and not its own argument.
  const bool keeps_argument = call.name->sign != 0 || operation.kind == OperationKind::append;
  std::optional<bool> outcome = has_outcome(operation.kind) ? truth_of(call.result) : std::nullopt;
  if (has_outcome(operation.kind) && truth_of(call.value)) {
    outcome = truth_of(call.value);
  } else if (returns_value(operation.kind) || (gives_value && !keeps_argument)) {
    take_value(call, operation, line);
  }
  if (outcome) operation.expected = *outcome ? 1 : 0;
  if (!outcome && operation.kind == OperationKind::contains)
    throw HistoryError(
        line, "the event must say whether the element was found: as its :value, as :result, or in [element found]");
}

void JepsenEvents::complete(const JepsenEvent& event, ProcessId process) {
  const std::string_view type = event.type->text;
  if (!is_keyword(type, "ok") && !is_keyword(type, "fail") && !is_keyword(type, "info")) {
    throw HistoryError(event.line, "the type must be :invoke, :ok, :fail or :info, not " + excerpt(type));
  }
  const auto entry = open_.extract(process);
  if (entry.empty())
    throw HistoryError(event.line,
                       fmt::format("process {} has no open :invoke to complete", history_.describe(process)));
  Operation& operation = entry.mapped();
  // The value of a transaction that did not succeed may be anything, such as an error.
  const bool has_no_steps =
      !is_keyword(type, "ok") && event.function != nullptr && is_keyword(event.function->text, "txn");
  if (!has_no_steps && call_in(event).name->kind != operation.kind) {
    throw HistoryError(event.line,
                       fmt::format("the function differs from that of the :invoke on line {}", operation.line));
  }
  if (is_keyword(type, "fail")) {
    ++history_.dropped_operations;
    return;
  }
  if (!is_keyword(type, "ok")) return add_unfinished(operation);
  operation.ret = clock_;
  if (operation.kind == drain_name.kind) return complete_drain(event, operation);
  take_result(call_in(event), operation, event.line);
  history_.add(operation);
}

void JepsenEvents::finish() {
  for (const auto& [process, operation] : open_) add_unfinished(operation);
  open_.clear();
  // Between them, drains that never returned may have taken every element. The first could have taken them all.
  if (!unfinished_drains_.empty()) {
    Operation dequeue = std::ranges::min(unfinished_drains_, {}, &Operation::call);
    dequeue.kind = OperationKind::dequeue;
    for (auto left = std::ranges::count(history_.operations(), OperationKind::enqueue, &Operation::kind); left > 0;
         --left)
      history_.add(dequeue);
  }
  if (doubtful_pair_ == 0) return;
  history_.warnings.push_back(fmt::format(
      "pairs were taken as [key value], but the read that ends on line {} did not ask for a key. If the pairs are the "
      "values of one register, the verdict may be wrong: write them as strings",
      doubtful_pair_));
}

}  // namespace slotcheck
