#include <slotcheck/checker/formats/record.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/checker/formats/words.hpp>

namespace slotcheck {
namespace {

constexpr std::array<std::string_view, static_cast<std::size_t>(Field::unknown)> field_names{"process",
                                                                                             "op",
                                                                                             "value",
                                                                                             "call",
                                                                                             "return",
                                                                                             "ok",
                                                                                             "seq",
                                                                                             "key",
                                                                                             "initial",
                                                                                             "torn",
                                                                                             "acquired",
                                                                                             "released",
                                                                                             "slotcheck_history",
                                                                                             "before",
                                                                                             "properties",
                                                                                             "observed",
                                                                                             "specification"};

[[noreturn, gnu::cold, gnu::noinline]] void reject(const Record& record, Field field, std::string_view cause) {
  throw HistoryError(record.line(), fmt::format("\"{}\" {}", name_of(field), cause));
}

[[gnu::always_inline]] inline const Scalar& required(const Record& record, Field field) {
  if (!record.has(field))
    reject(record, field, field == Field::ret ? "is missing (null means that it never returned)" : "is missing");
  return record[field];
}

[[gnu::noinline]] std::int64_t integer_in(const Record& record, Field field) {
  const Scalar& scalar = record[field];
  if (scalar.kind == Scalar::Kind::integer) return scalar.integer;
  const std::optional<Value> value = parse_integer_value(trim(scalar.text));
  if (!value || value->kind() != Value::Kind::integer)
    reject(record, field, "must be a whole number, not " + excerpt(scalar.text));
  return value->bits();
}

[[gnu::noinline]] bool truth_in(const Record& record, Field field) {
  const Scalar& scalar = record[field];
  const std::string number = std::to_string(scalar.integer);
  const std::string_view text = scalar.kind == Scalar::Kind::integer ? number : trim(scalar.text);
  if (spells(text, "true") || spells(text, "yes") || text == "1") return true;
  if (spells(text, "false") || spells(text, "no") || text == "0") return false;
  reject(record, field, "must be true or false, not " + excerpt(text));
}

[[gnu::noinline]] std::optional<Timestamp> timestamp_in(const Record& record, Field field) {
  const Scalar& scalar = record[field];
  if (scalar.kind == Scalar::Kind::integer) return Timekeeper::exactly(scalar.integer);
  if (scalar.kind == Scalar::Kind::null || spells_null(trim(scalar.text))) return std::nullopt;
  return Timestamp::parse(trim(scalar.text), record.line());
}

/// Names separated by spaces.
PropertySet properties_in(const Record& record, Field field) {
  PropertySet properties;
  for (std::string_view rest = trim(record[field].text); !rest.empty();) {
    const std::string_view name = rest.substr(0, rest.find(' '));
    const std::optional<Property> property = find_named(all_properties, name);
    if (!property) reject(record, field, "names the unknown property " + excerpt(name));
    properties.add(*property);
    rest = trim(rest.substr(name.size()));
  }
  return properties;
}

const OperationName& name_in(const Record& record, History& history) {
  static constexpr OperationName read{"read", OperationKind::read};
  static constexpr OperationName write{"write", OperationKind::write};
  static constexpr OperationName other{"other", OperationKind::other};
  const std::string_view op = record.gives(Field::op) ? record[Field::op].text : "";
  if (op == read.name) return read;
  if (op == write.name) return write;
  if (op == other.name && !history.specification.empty()) return other;
  const OperationName* const name = operation_named(trim(op));
  if (name == nullptr) reject(record, Field::op, fmt::format("must be {}, not {}", usual_operation_names, excerpt(op)));
  history.has_key_value_names |= name->is_of_key_value_store();
  return *name;
}

Ordering ordering_in(const Record& record) {
  Ordering ordering;
  if (record.gives(Field::seq)) ordering.seq = integer_in(record, Field::seq);
  if (record.gives(Field::acquired) || record.gives(Field::released)) {
    ordering.hand_offs = {record.gives(Field::acquired) ? integer_in(record, Field::acquired) : 0,
                          record.gives(Field::released) ? integer_in(record, Field::released) : never_returned};
  }
  return ordering;
}

}  // namespace

[[gnu::noinline]] Field field_named(std::string_view name) {
  name = trim(name);
  const auto* found =
      std::find_if(field_names.begin(), field_names.end(), [&](std::string_view known) { return spells(name, known); });
  return static_cast<Field>(found - field_names.begin());
}

std::string_view name_of(Field field) { return field_names[static_cast<std::size_t>(field)]; }

void Record::reject_repeat(Field field) const { reject(*this, field, "is given twice"); }

[[gnu::always_inline]] inline Value RecordSink::value_of(const Scalar& scalar) {
  return scalar.kind == Scalar::Kind::integer ? scalar.integer : value_of_text(scalar);
}

[[gnu::noinline]] Value RecordSink::value_of_text(const Scalar& scalar) {
  if (scalar.kind == Scalar::Kind::null) return {};
  const std::optional<Value> integer = parse_integer_value(scalar.text);
  return integer ? *integer : history_.text(scalar.text);
}

void RecordSink::add(const Record& record) {
  const bool is_operation =
      record.has(Field::op) || record.has(Field::call) || record.has(Field::value) || record.has(Field::process);
  const bool has_settings = record.has(Field::slotcheck_history) || record.has(Field::initial);
  if (has_settings) add_settings(record);
  if (record.gives(Field::op) && record[Field::op].text.size() >= 7 &&
      spells(trim(record[Field::op].text), "initial")) {
    required(record, Field::value);
    set_initial(record, Field::value);
  } else if (is_operation) {
    add_operation(record);
  } else if (!has_settings) {
    throw HistoryError(record.line(), "this is not an operation: it needs process, op, value, call and return");
  }
}

void RecordSink::add_operation(const Record& record) {
  Operation operation;
  operation.line = record.line();
  required(record, Field::op);
  const OperationName& name = name_in(record, history_);
  operation.kind = name.kind;
  if (!record.gives(Field::process)) reject(record, Field::process, "is missing");
  operation.process = history_.process(value_of(record[Field::process]));
  if (record.has(Field::key)) operation.key = history_.key(value_of(record[Field::key]));
  const Scalar& ret = required(record, Field::ret);
  const bool is_pending = ret.kind != Scalar::Kind::integer && !timestamp_in(record, Field::ret);

  if (operation.kind == OperationKind::cas) {
    if (!record.second_value()) reject(record, Field::value, "of a cas must be a pair: [expected, new]");
    operation.expected = value_of(record[Field::value]);
    operation.value = value_of(*record.second_value());
    if (!is_pending && !record.gives(Field::ok))
      reject(record, Field::ok, "is missing: a cas that returned must say whether it succeeded");
    if (!is_pending && !truth_in(record, Field::ok)) operation.kind = OperationKind::failed_cas;
  } else if (record.second_value()) {
    reject(record, Field::value, "is a pair, which only a cas has");
  } else if (!is_pending && record.gives(Field::ok) && !has_outcome(name.kind) && !truth_in(record, Field::ok) &&
             !(takes_element(name.kind) && !record.gives(Field::value))) {
    reject(
        record, Field::ok,
        "is false, which has a meaning only for a cas, a set or a mutex; leave out an operation that did not happen");
  } else if (operation.kind > OperationKind::failed_cas) {
    take_object_value(record, name, is_pending, operation);
  } else if (operation.kind == OperationKind::read && record.gives(Field::torn) && truth_in(record, Field::torn)) {
    operation.value = Value::torn();
  } else if (operation.kind == OperationKind::write || !is_pending) {
    operation.value = value_of(required(record, Field::value));
    if (record[Field::value].kind == Scalar::Kind::string)
      keep_spelling(history_, operation, record[Field::value].text);
  }
  add_timed(record, operation, ordering_in(record));
}

void RecordSink::take_object_value(const Record& record, const OperationName& name, bool is_pending,
                                   Operation& operation) {
  const bool may_lack_value =
      is_of_mutex(name.kind) || name.sign != 0 || (takes_element(name.kind) && (is_pending || record.has(Field::ok)));
  if (!may_lack_value) required(record, Field::value);
  if (!is_of_mutex(name.kind) && !(is_pending && takes_element(name.kind)))
    operation.value = name.argument(record.has(Field::value) ? value_of(record[Field::value]) : Value(), record.line());
  if (record.gives(Field::value) && record[Field::value].kind != Scalar::Kind::null)
    keep_spelling(history_, operation, record[Field::value].text);
  if (is_pending || !has_outcome(name.kind)) return;
  if (record.gives(Field::ok)) {
    operation.expected = truth_in(record, Field::ok) ? 1 : 0;
  } else if (name.kind == OperationKind::contains) {
    reject(record, Field::ok, "is missing: it says whether the element was found");
  }
}

[[gnu::always_inline]] inline void RecordSink::add_timed(const Record& record, Operation operation,
                                                         const Ordering& ordering) {
  const auto is_plain = [](const Scalar& time) {
    return time.kind == Scalar::Kind::integer && time.integer > before_all_time && time.integer < never_returned;
  };
  if (is_plain(required(record, Field::call)) && is_plain(record[Field::ret])) {
    operation.call = record[Field::call].integer;
    operation.ret = record[Field::ret].integer;
    return timekeeper_.add(history_, operation, ordering);
  }
  const std::optional<Timestamp> call = timestamp_in(record, Field::call);
  if (!call) reject(record, Field::call, "is missing");
  timekeeper_.add(history_, operation, ordering, *call, timestamp_in(record, Field::ret));
}

[[gnu::noinline]] void RecordSink::set_initial(const Record& record, Field field) {
  const KeyId key = record.has(Field::key) ? history_.key(value_of(record[Field::key])) : KeyId::none;
  const Value value = value_of(record[field]);
  if (history_.declares_initial(key) && history_.initial(key) != value) {
    throw HistoryError(record.line(),
                       "the initial value was already given as " + history_.describe(history_.initial(key)));
  }
  history_.set_initial(value, key);
}

[[gnu::noinline]] void RecordSink::add_settings(const Record& record) {
  if (record.has(Field::initial)) set_initial(record, Field::initial);
  if (!record.gives(Field::slotcheck_history)) return;
  if (const std::int64_t version = integer_in(record, Field::slotcheck_history);
      version < 1 || version > history_format_version) {
    throw HistoryError(record.line(),
                       fmt::format("the history has format version {}, and this slotcheck reads only up to {}", version,
                                   history_format_version));
  }
  Judging& judging = history_.judging;
  if (record.gives(Field::before)) {
    judging.is_causal = spells(record[Field::before].text, "causal");
    if (!judging.is_causal && !spells(record[Field::before].text, "clock"))
      reject(record, Field::before, "must be clock or causal");
  }
  if (record.gives(Field::specification)) history_.specification = record[Field::specification].text;
  if (record.gives(Field::properties)) judging.wanted = properties_in(record, Field::properties);
  if (record.gives(Field::observed)) judging.observed = properties_in(record, Field::observed);
}

}  // namespace slotcheck
