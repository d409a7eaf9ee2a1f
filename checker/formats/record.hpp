// What the fields of a JSON object or a CSV row mean. The two readers only find the fields.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include <slotcheck/checker/formats/operation_names.hpp>
#include <slotcheck/checker/formats/timestamps.hpp>
#include <slotcheck/checker/history.hpp>

namespace slotcheck {

/// Version 2 names its specification. The history of a register is still written as version 1.
inline constexpr std::int64_t history_format_version = 2;

enum class Field : std::uint8_t {
  process,
  op,
  value,
  call,
  ret,
  ok,
  seq,
  key,
  initial,
  // The rest are written by `HistoryWriter`.
  torn,
  acquired,
  released,
  slotcheck_history,
  before,
  properties,
  observed,
  specification,
  unknown
};

/// Ignores letter case and surrounding space.
Field field_named(std::string_view name);
std::string_view name_of(Field field);

struct Scalar {
  /// A `word` is text that may spell anything: a CSV cell, or a JSON literal other than an integer or null.
  enum class Kind : std::uint8_t { null, integer, string, word };
  Kind kind = Kind::null;
  std::int64_t integer = 0;
  std::string_view text;

  void set_integer(std::int64_t value) {
    kind = Kind::integer;
    integer = value;
    text = {};
  }
  void set_text(std::string_view value) {
    kind = Kind::string;
    text = value;
  }
};

class Record {
 public:
  void clear(LineNumber line) {
    line_ = line;
    present_ = 0;
    second_value_.reset();
  }

  /// Throws `HistoryError` if the field is there already.
  Scalar& add(Field field) {
    if (has(field)) reject_repeat(field);
    present_ |= 1U << static_cast<unsigned>(field);
    return scalars_[static_cast<std::size_t>(field)];
  }
  void replace(Field field, const Scalar& scalar) { scalars_[static_cast<std::size_t>(field)] = scalar; }
  /// The `value` of a CAS is a pair.
  Scalar& add_second_value() { return second_value_.emplace(); }

  [[nodiscard]] bool has(Field field) const { return (present_ >> static_cast<unsigned>(field) & 1U) != 0; }
  /// Whether the field is there and not null.
  [[nodiscard]] bool gives(Field field) const { return has(field) && (*this)[field].kind != Scalar::Kind::null; }
  [[nodiscard]] const Scalar& operator[](Field field) const { return scalars_[static_cast<std::size_t>(field)]; }
  [[nodiscard]] const std::optional<Scalar>& second_value() const { return second_value_; }
  [[nodiscard]] LineNumber line() const { return line_; }

 private:
  [[noreturn]] void reject_repeat(Field field) const;

  std::array<Scalar, static_cast<std::size_t>(Field::unknown)> scalars_;
  std::optional<Scalar> second_value_;
  std::uint32_t present_ = 0;
  LineNumber line_ = 0;
};

/// Builds a history from records. Throws `HistoryError`.
class RecordSink {
 public:
  explicit RecordSink(History& history) : history_(history) {}

  void add(const Record& record);
  void finish() { timekeeper_.finish(history_); }

 private:
  void add_operation(const Record& record);
  void take_object_value(const Record& record, const OperationName& name, bool is_pending, Operation& operation);
  void add_timed(const Record& record, Operation operation, const Ordering& ordering);
  void add_settings(const Record& record);
  void set_initial(const Record& record, Field field);
  Value value_of(const Scalar& scalar);
  Value value_of_text(const Scalar& scalar);

  History& history_;
  Timekeeper timekeeper_;
};

}  // namespace slotcheck
