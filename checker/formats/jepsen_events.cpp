#include <slotcheck/checker/formats/jepsen_events.hpp>

#include <fmt/format.h>

#include <utility>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

const EdnForm& required_part(const EdnForm* part, std::string_view name, LineNumber line) {
  if (part == nullptr) throw HistoryError(line, fmt::format("the event has no {}", name));
  return *part;
}

std::optional<OperationKind> kind_named(std::string_view name) {
  if (is_keyword(name, "read") || is_keyword(name, "get") || is_keyword(name, "r")) return OperationKind::read;
  if (is_keyword(name, "write") || is_keyword(name, "put") || is_keyword(name, "w")) return OperationKind::write;
  if (is_keyword(name, "cas")) return OperationKind::cas;
  return std::nullopt;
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
  const JepsenEvent event{line, find("process"), find("type"), find("f"), find("value"), find("key")};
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
  const std::string_view name = required_part(event.function, ":f", event.line).text;
  if (is_keyword(name, "txn")) {
    const EdnForm& steps = required_part(event.value, ":value", event.line);
    const bool has_one_step = is_list_of(steps, 1) && is_list_of(steps.items[0], 3);
    const std::optional<OperationKind> kind = has_one_step ? kind_named(steps.items[0].items[0].text) : std::nullopt;
    if (!kind)
      throw HistoryError(event.line,
                         "a :txn must have one step, [:r key value] or [:w key value], not " + excerpt(steps.text));
    return {*kind, &steps.items[0].items[1], &steps.items[0].items[2], false};
  }
  const std::optional<OperationKind> kind = kind_named(name);
  if (!kind)
    throw HistoryError(event.line,
                       "the function must be :read, :write, :cas, :get, :put or :txn, not " + excerpt(name));
  // Jepsen's tests of independent registers wrap each value as [key value].
  const EdnForm* const value = event.value;
  if (value != nullptr && is_pair(*value) && (kind != OperationKind::cas || is_pair(value->items[1])))
    return {*kind, value->items.data(), &value->items[1], true};
  return {*kind, is_nil(event.key) ? nullptr : event.key, value, false};
}

void JepsenEvents::take_value(const Call& call, Operation& operation, LineNumber line) {
  const EdnForm* value = &required_part(call.value, ":value", line);
  if (call.kind == OperationKind::cas) {
    if (!is_pair(*value))
      throw HistoryError(line, "the value of a :cas must be [old new], not " + excerpt(value->text));
    operation.expected = value_of(value->items[0], line);
    value = &value->items[1];
  }
  operation.value = value_of(*value, line);
}

void JepsenEvents::invoke(const JepsenEvent& event, ProcessId process) {
  const Call call = call_in(event);
  if (call.has_key_in_value && !is_nil(event.key) &&
      value_of(*event.key, event.line) != value_of(*call.key, event.line))
    throw HistoryError(event.line, "the event has a :key, and its value is a pair that does not begin with that");
  Operation operation{clock_, never_returned, process, KeyId::none, event.line, call.kind, {}, {}};
  if (call.key != nullptr) operation.key = history_.key(value_of(*call.key, event.line));
  if (call.kind != OperationKind::read) take_value(call, operation, event.line);
  const auto [entry, is_new] = open_.try_emplace(process, operation);
  if (!is_new) history_.add(std::exchange(entry->second, operation));
}

/// As in Knossos, the completion has the last word. What it leaves out is as the invocation gave it.
void JepsenEvents::take_result(const Call& call, Operation& operation, LineNumber line) {
  if (call.key != nullptr) {
    const KeyId key = history_.key(value_of(*call.key, line));
    if (operation.key != KeyId::none && operation.key != key)
      throw HistoryError(line, fmt::format("the key differs from that of the :invoke on line {}", operation.line));
    const bool is_doubtful = operation.key == KeyId::none && call.has_key_in_value && call.kind == OperationKind::read;
    if (is_doubtful && doubtful_pair_ == 0) doubtful_pair_ = line;
    operation.key = key;
  }
  const bool gives_value =
      call.kind == OperationKind::cas ? call.value != nullptr && is_pair(*call.value) : !is_nil(call.value);
  if (call.kind == OperationKind::read || gives_value) take_value(call, operation, line);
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
  if (!has_no_steps && call_in(event).kind != operation.kind) {
    throw HistoryError(event.line,
                       fmt::format("the function differs from that of the :invoke on line {}", operation.line));
  }
  if (is_keyword(type, "fail")) {
    ++history_.dropped_operations;
    return;
  }
  if (is_keyword(type, "ok")) {
    operation.ret = clock_;
    take_result(call_in(event), operation, event.line);
  }
  history_.add(operation);
}

void JepsenEvents::finish() {
  for (const auto& [process, operation] : open_) history_.add(operation);
  open_.clear();
  if (doubtful_pair_ == 0) return;
  history_.warnings.push_back(fmt::format(
      "pairs were taken as [key value], but the read that ends on line {} did not ask for a key. If the pairs are the "
      "values of one register, the verdict may be wrong: write them as strings",
      doubtful_pair_));
}

}  // namespace slotcheck
