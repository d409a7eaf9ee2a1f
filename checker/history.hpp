// A log of operations on one register or other object, or on several that are told apart by key.
#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <slotcheck/checker/property.hpp>

namespace slotcheck {

/// Only the order of times matters. Intervals are closed, so equal times overlap.
using Time = std::int64_t;
inline constexpr Time before_all_time = std::numeric_limits<Time>::min();
/// The return time of an operation that never returned: it may take effect at any time after its call, or never.
inline constexpr Time never_returned = std::numeric_limits<Time>::max();

using LineNumber = std::uint32_t;
enum class ProcessId : std::uint32_t {};
enum class KeyId : std::uint32_t { none = 0 };

/// A history that is broken or ambiguous. The line is 0 when no one line is to blame.
class HistoryError : public std::runtime_error {
 public:
  HistoryError(LineNumber line, const std::string& cause) : std::runtime_error(cause), line_(line) {}
  [[nodiscard]] LineNumber line() const { return line_; }

 private:
  LineNumber line_;
};

/// Null, an integer, a string (see `History::text`), a torn value or a list. Packed, as histories hold millions.
class [[gnu::packed]] Value {
 public:
  enum class Kind : std::uint8_t { null, integer, large_integer, text, torn, list };

  constexpr Value() = default;
  constexpr Value(std::int64_t integer) : bits_(integer), kind_(Kind::integer) {}
  constexpr Value(Kind kind, std::int64_t bits) : bits_(bits), kind_(kind) {}
  /// Equals no value that can be written.
  static constexpr Value torn() { return {Kind::torn, 0}; }

  [[nodiscard]] constexpr Kind kind() const { return kind_; }
  [[nodiscard]] constexpr std::int64_t bits() const { return bits_; }

  friend constexpr bool operator==(Value left, Value right) {
    return left.bits_ == right.bits_ && left.kind_ == right.kind_;
  }
  friend constexpr bool operator<(Value left, Value right) {
    return left.kind_ != right.kind_ ? left.kind_ < right.kind_ : left.bits_ < right.bits_;
  }

 private:
  std::int64_t bits_ = 0;
  Kind kind_ = Kind::null;
};

/// A `failed_cas` saw a value other than the one it expected.
enum class OperationKind : std::uint8_t {
  read,
  write,
  cas,
  failed_cas,
  // The rest are not those of a register.
  enqueue,
  dequeue,
  push,
  pop,
  add,
  remove,
  contains,
  acquire,
  release,
  append,
  /// Only a specification in C++ knows what it means. Its value is a string that describes it.
  other
};

constexpr std::string_view name_of(OperationKind kind) {
  constexpr std::array<std::string_view, 15> names{"read",     "write",   "cas",     "cas",    "enqueue",
                                                   "dequeue",  "push",    "pop",     "add",    "remove",
                                                   "contains", "acquire", "release", "append", "other"};
  return names[static_cast<std::size_t>(kind)];
}

struct Operation {
  Time call = 0;
  Time ret = never_returned;
  ProcessId process{};
  KeyId key = KeyId::none;
  /// Names the operation in a witness. `History::add` numbers operations from 1 if it is left at 0.
  LineNumber line = 0;
  OperationKind kind = OperationKind::read;
  /// What was read or written.
  Value value;
  /// What a CAS expected. For other kinds see `outcome` and `History::spelling_of`.
  Value expected;

  static Operation read(ProcessId process, Value value, Time call, Time ret) {
    return {call, ret, process, KeyId::none, 0, OperationKind::read, value, {}};
  }
  static Operation write(ProcessId process, Value value, Time call, Time ret) {
    return {call, ret, process, KeyId::none, 0, OperationKind::write, value, {}};
  }
  static Operation cas(ProcessId process, Value expected, Value desired, bool ok, Time call, Time ret) {
    return {call, ret, process, KeyId::none, 0, ok ? OperationKind::cas : OperationKind::failed_cas, desired, expected};
  }

  /// For the other kinds. `outcome` says whether an element was added, removed or found, or a lock taken.
  static Operation of(OperationKind kind, ProcessId process, Value value, Time call, Time ret,
                      std::optional<bool> outcome = std::nullopt) {
    return {call, ret, process, KeyId::none, 0, kind, value, outcome ? Value(*outcome ? 1 : 0) : Value()};
  }

  [[nodiscard]] bool is_pending() const { return ret == never_returned; }
  [[nodiscard]] std::optional<bool> outcome() const {
    return expected.kind() == Value::Kind::integer && !is_pending() ? std::optional(expected.bits() != 0)
                                                                    : std::nullopt;
  }
};

/// Places an operation among numbered hand-offs between processes: it began after its process had acquired hand-off
/// `acquired`, and it had ended when its process released hand-off `released`.
struct HandOffs {
  Time acquired = 0;
  Time released = never_returned;
};

/// What orders an operation besides its timestamps.
struct Ordering {
  /// Orders the operations of one process.
  std::optional<std::int64_t> seq;
  std::optional<HandOffs> hand_offs;
};

/// How the run that saved a history judged it.
struct Judging {
  /// "Before" means program order and hand-offs. Staleness by the clock alone is then `realtime`.
  bool is_causal = false;
  /// The properties that count.
  PropertySet wanted = PropertySet::all().without(Property::realtime);
  /// Violations that the run saw but a history cannot show, such as a race.
  PropertySet observed;
};

class History {
 public:
  /// Throws `HistoryError` if the operation returns before its call.
  [[gnu::always_inline]] void add(Operation operation, const Ordering& ordering = {}) {
    if (operation.line == 0) operation.line = static_cast<LineNumber>(operations_.size() + 1);
    if (operation.ret < operation.call) throw HistoryError(operation.line, "the operation returns before its call");
    // Field by field, since copying an object whole just after it was built stalls the processor.
    Operation& added = operations_.emplace_back();
    added.call = operation.call;
    added.ret = operation.ret;
    added.process = operation.process;
    added.key = operation.key;
    added.line = operation.line;
    added.kind = operation.kind;
    added.value = operation.value;
    added.expected = operation.expected;
    if (ordering.seq || ordering.hand_offs) add_ordering(ordering);
  }

  /// The register starts as null unless this is called. The value for `KeyId::none` serves keys that have none.
  void set_initial(Value value, KeyId key = KeyId::none) { initials_[key] = value; }

  Value text(std::string_view text);
  /// What a read of a whole set returns. The elements are sorted, and kept once each.
  Value list(std::vector<Value> elements);
  KeyId key(Value name);
  ProcessId process(Value name) {
    const bool is_small = name.kind() == Value::Kind::integer && name.bits() >= 0 && name.bits() < first_named_process;
    return is_small ? static_cast<ProcessId>(name.bits()) : named_process(name);
  }

  [[nodiscard]] std::span<const Operation> operations() const { return operations_; }
  [[nodiscard]] Ordering ordering(std::size_t operation) const;
  [[nodiscard]] bool has_seq() const { return !seqs_.empty(); }
  [[nodiscard]] bool has_keys() const { return !keys_.empty(); }
  [[nodiscard]] Value initial(KeyId key = KeyId::none) const;
  [[nodiscard]] bool declares_initial(KeyId key) const { return initials_.contains(key); }

  [[nodiscard]] std::span<const Value> elements_of(Value list) const {
    return lists_.at(static_cast<std::size_t>(list.bits()));
  }
  /// The operation's value as a string, as the file spelled it. Null is the empty string.
  [[nodiscard]] std::string spelling_of(const Operation& operation) const;

  /// Strings are quoted, and long ones cut short.
  [[nodiscard]] std::string describe(Value value) const;
  [[nodiscard]] std::string describe(ProcessId process) const;
  [[nodiscard]] std::string describe(KeyId key) const;
  [[nodiscard]] std::string describe(const Operation& operation) const;

  // For readers of files.
  void reserve(std::size_t operations);
  [[nodiscard]] std::span<Operation> operations() { return operations_; }
  [[nodiscard]] std::size_t bytes_in_use() const;

  Judging judging;
  /// Operations that the file lists but that did not happen, such as Jepsen's `:fail`.
  std::size_t dropped_operations = 0;
  /// The file calls its reads and writes get and put.
  bool has_key_value_names = false;
  /// The specification that the file names, if any.
  std::string specification;
  /// Doubts about how the file was read, in sentences.
  std::vector<std::string> warnings;

 private:
  static constexpr std::int64_t first_named_process = std::int64_t{1} << 31U;
  static constexpr std::int64_t no_seq = std::numeric_limits<std::int64_t>::min();

  void add_ordering(const Ordering& ordering);
  ProcessId named_process(Value name);

  std::vector<Operation> operations_;
  // Kept beside the operations, and no longer than needed, since most histories have neither.
  std::vector<std::int64_t> seqs_;
  std::vector<HandOffs> hand_offs_;
  std::map<KeyId, Value> initials_;

  std::unordered_map<std::string, std::int64_t> text_numbers_;
  std::vector<std::string> texts_;
  std::vector<std::vector<Value>> lists_;
  std::size_t text_bytes_ = 0;
  std::map<Value, std::uint32_t> key_numbers_;
  std::vector<Value> keys_;
  std::map<Value, std::uint32_t> process_numbers_;
  std::vector<Value> processes_;
};

}  // namespace slotcheck
