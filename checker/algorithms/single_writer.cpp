// The order of the writes is known, and each read must lie between its write and the next. So the log is
// linearisable exactly when no operation precedes one that belongs earlier in that order.
#include <slotcheck/checker/algorithms/single_writer.hpp>

#include <algorithm>
#include <utility>

#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

class SingleWriterCheck {
 public:
  SingleWriterCheck(const RegisterLog& log, const UniqueWrites& unique) : log_(log), unique_(unique) {}

  Violations run() {
    if (unique_.unwritten_read != no_operation) {
      add({Property::integrity, Violation::Reason::unwritten_value, unique_.unwritten_read, no_operation, {}});
    }
    check_timestamps();
    for (OperationIndex later = 0; later < log_.predecessors.size(); ++later) {
      OperationIndex earlier = log_.predecessor(later);
      if (version(later) == no_version) continue;
      while (earlier != no_operation && version(earlier) == no_version) earlier = log_.predecessor(earlier);
      if (earlier != no_operation) require_order(earlier, later);
    }
    return violations_;
  }

 private:
  /// Of the operations on some versions, the one that returns first.
  struct FirstReturn {
    OperationIndex read = no_operation;
    OperationIndex write = no_operation;
  };

  [[nodiscard]] Version version(OperationIndex operation) const { return unique_.versions[operation]; }
  [[nodiscard]] bool is_read(OperationIndex operation) const { return log_[operation].kind == OperationKind::read; }
  [[nodiscard]] Time return_of(OperationIndex operation) const {
    return operation == no_operation ? never_returned : log_[operation].ret;
  }
  void keep_first(OperationIndex& kept, OperationIndex other) const {
    if (return_of(other) < return_of(kept)) kept = other;
  }

  void check_timestamps() {
    // By version: the first returns among that version and all later ones.
    std::vector<FirstReturn> firsts = large_table<FirstReturn>(unique_.writes.size() + 1);
    for (OperationIndex operation = 0; operation < log_.size(); ++operation) {
      if (version(operation) == no_version) continue;
      FirstReturn& first = firsts[version(operation)];
      keep_first(is_read(operation) ? first.read : first.write, operation);
    }
    for (std::size_t later = unique_.writes.size(); later > 0; --later) {
      keep_first(firsts[later - 1].read, firsts[later].read);
      keep_first(firsts[later - 1].write, firsts[later].write);
    }

    for (OperationIndex operation = 0; operation < log_.size(); ++operation) {
      if (version(operation) == no_version) continue;
      const FirstReturn& first = firsts[version(operation) + (is_read(operation) ? 1 : 0)];
      if (return_of(first.write) < log_[operation].call) require_order(first.write, operation);
      if (return_of(first.read) < log_[operation].call) require_order(first.read, operation);
    }
  }

  void require_order(OperationIndex earlier, OperationIndex later) {
    const OperationIndex earlier_write = unique_.writes[version(earlier)];
    const OperationIndex later_write = unique_.writes[version(later)];
    if (!is_read(later)) {
      if (is_read(earlier) && version(earlier) >= version(later)) {
        add({Property::freshness, Violation::Reason::value_from_future, earlier, earlier_write, {later}});
      }
    } else if (version(earlier) > version(later)) {
      if (has(is_read(earlier) ? Property::coherence : Property::freshness)) return;
      add(is_read(earlier)
              ? Violation{Property::coherence,
                          Violation::Reason::inversion,
                          later,
                          earlier,
                          {earlier_write, later_write}}
              : Violation{Property::freshness, Violation::Reason::replaced_value, later, earlier, {later_write}});
    }
  }

  [[nodiscard]] bool has(Property property) const {
    return std::any_of(violations_.begin(), violations_.end(),
                       [&](const Violation& found) { return found.property == property; });
  }
  void add(Violation violation) {
    if (!has(violation.property)) violations_.push_back(std::move(violation));
  }

  const RegisterLog& log_;
  const UniqueWrites& unique_;
  Violations violations_;
};

}  // namespace

Violations check_single_writer(const RegisterLog& log, const UniqueWrites& unique) {
  return SingleWriterCheck(log, unique).run();
}

}  // namespace slotcheck
