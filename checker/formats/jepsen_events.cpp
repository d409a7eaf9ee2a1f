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

OperationKind function_of(const JepsenEvent& event) {
  const std::string_view name = required_part(event.function, ":f", event.line).text;
  if (spells(name, ":read")) return OperationKind::read;
  if (spells(name, ":write")) return OperationKind::write;
  if (spells(name, ":cas")) return OperationKind::cas;
  throw HistoryError(event.line, "the function must be :read, :write or :cas, not " + excerpt(name));
}

bool is_pair(const EdnForm& form) {
  return form.kind == EdnForm::Kind::collection && form.items.size() == 2 && form.text.front() != '{';
}

}  // namespace

Value JepsenEvents::value_of(const EdnForm& form, LineNumber line) {
  if (form.kind == EdnForm::Kind::collection)
    throw HistoryError(line, "expected an integer, a string or nil, not " + excerpt(form.text));
  if (form.kind == EdnForm::Kind::atom && spells_null(form.text)) return {};
  const std::optional<Value> integer = parse_integer_value(form.text);
  return integer ? *integer : history_.text(form.text);
}

void JepsenEvents::add(const JepsenEvent& event) {
  const EdnForm& name = required_part(event.process, ":process", event.line);
  if (spells(name.text, ":nemesis")) return;
  ++clock_;
  const ProcessId process = history_.process(value_of(name, event.line));
  spells(required_part(event.type, ":type", event.line).text, ":invoke") ? invoke(event, process)
                                                                         : complete(event, process);
}

void JepsenEvents::take_arguments(const JepsenEvent& event, Operation& operation) {
  const EdnForm* value = &required_part(event.value, ":value", event.line);
  const bool is_cas = operation.kind == OperationKind::cas;
  // Jepsen's tests of independent registers wrap each value as [key value].
  if (is_pair(*value) && (!is_cas || is_pair(value->items[1]))) {
    operation.key = history_.key(value_of(value->items[0], event.line));
    value = &value->items[1];
  }
  if (is_cas) {
    if (!is_pair(*value))
      throw HistoryError(event.line, "the value of a :cas must be [old new], not " + excerpt(value->text));
    operation.expected = value_of(value->items[0], event.line);
    value = &value->items[1];
  }
  operation.value = value_of(*value, event.line);
}

void JepsenEvents::invoke(const JepsenEvent& event, ProcessId process) {
  Operation operation{clock_, never_returned, process, KeyId::none, event.line, function_of(event), {}, {}};
  if (event.key != nullptr) operation.key = history_.key(value_of(*event.key, event.line));
  if (operation.kind != OperationKind::read) take_arguments(event, operation);
  const auto [entry, is_new] = open_.try_emplace(process, operation);
  if (!is_new) history_.add(std::exchange(entry->second, operation));
}

void JepsenEvents::complete(const JepsenEvent& event, ProcessId process) {
  const std::string_view type = event.type->text;
  if (!spells(type, ":ok") && !spells(type, ":fail") && !spells(type, ":info")) {
    throw HistoryError(event.line, "the type must be :invoke, :ok, :fail or :info, not " + excerpt(type));
  }
  const auto entry = open_.extract(process);
  if (entry.empty())
    throw HistoryError(event.line,
                       fmt::format("process {} has no open :invoke to complete", history_.describe(process)));
  Operation& operation = entry.mapped();
  if (function_of(event) != operation.kind) {
    throw HistoryError(event.line,
                       fmt::format("the function differs from that of the :invoke on line {}", operation.line));
  }
  if (spells(type, ":fail")) {
    ++history_.dropped_operations;
    return;
  }
  if (spells(type, ":ok")) {
    operation.ret = clock_;
    if (operation.kind == OperationKind::read) take_arguments(event, operation);
  }
  history_.add(operation);
}

void JepsenEvents::finish() {
  for (const auto& [process, operation] : open_) history_.add(operation);
  open_.clear();
}

}  // namespace slotcheck
