#include <slotcheck/checker/objects/unique_queue.hpp>

#include <algorithm>

#include <slotcheck/checker/algorithms/value_table.hpp>
#include <slotcheck/checker/objects/machines.hpp>

namespace slotcheck {
namespace {

/// A value's stay in the queue. It is certainly there after `in_by` and before `out_from`.
struct Stay {
  Time in_from;
  Time in_by;
  Time out_from = never_returned;
  Time out_by = never_returned;
  OperationIndex enqueue;
  OperationIndex dequeue = no_operation;
};

QueueFault fault_of(QueueFault::Kind kind, std::vector<OperationIndex> witness) {
  std::erase(witness, no_operation);
  return {kind, std::move(witness)};
}

class QueueChecker {
 public:
  explicit QueueChecker(std::span<const Operation> operations) : operations_(operations) {}

  std::optional<QueueFault> run() {
    std::vector<Value> values;
    reserve_large(values, operations_.size());
    reserve_large(stays_, operations_.size());
    for (OperationIndex at = 0; at < operations_.size(); ++at) {
      if (!puts(operations_[at].kind)) continue;
      values.push_back(operations_[at].value);
      stays_.push_back({.in_from = operations_[at].call, .in_by = operations_[at].ret, .enqueue = at});
    }
    const ValueTable table(values);
    if (table.has_repeats()) return std::nullopt;
    QueueFault fault = match_dequeues(table);
    if (fault.kind != QueueFault::Kind::none) return fault;
    std::ranges::sort(stays_, {}, &Stay::in_by);
    assign_pending_dequeues();
    fault = find_overtaking();
    return fault.kind != QueueFault::Kind::none ? fault : find_false_emptiness();
  }

 private:
  QueueFault match_dequeues(const ValueTable& table) {
    using enum QueueFault::Kind;
    for (OperationIndex at = 0; at < operations_.size(); ++at) {
      const Operation& dequeue = operations_[at];
      if (puts(dequeue.kind)) continue;
      if (dequeue.is_pending() || dequeue.value == Value()) {
        (dequeue.is_pending() ? pending_ : empty_).push_back(at);
        continue;
      }
      const std::size_t number = table.find(dequeue.value);
      if (number == stays_.size()) return fault_of(never_enqueued, {at});
      Stay& stay = stays_[number];
      if (dequeue.ret < stay.in_from) return fault_of(from_future, {at, stay.enqueue});
      if (stay.dequeue != no_operation) return fault_of(dequeued_twice, {at, stay.dequeue, stay.enqueue});
      stay = {stay.in_from,
              std::min(stay.in_by, dequeue.ret),
              std::max(dequeue.call, stay.in_from),
              dequeue.ret,
              stay.enqueue,
              at};
    }
    return {};
  }

  /// Of the values that nobody saw come out, the one that went in first is the most in the way.
  void assign_pending_dequeues() {
    std::ranges::sort(pending_, {}, [&](OperationIndex at) { return operations_[at].call; });
    auto next = pending_.begin();
    for (Stay& stay : stays_) {
      if (next == pending_.end()) return;
      if (stay.dequeue != no_operation) continue;
      stay.dequeue = *next++;
      stay.out_from = operations_[stay.dequeue].call;
    }
  }

  /// Also fills `last_out_`.
  QueueFault find_overtaking() {
    last_out_.resize(stays_.size());
    for (std::uint32_t at = 0, last = 0; at < stays_.size(); ++at)
      last_out_[at] = last = stays_[at].out_from > stays_[last].out_from ? at : last;
    for (const Stay& stay : stays_) {
      const Stay* const ahead = last_out_of_those_in_before(stay.in_from);
      if (ahead != nullptr && stay.out_by < ahead->out_from)
        return fault_of(QueueFault::Kind::overtaking, {stay.dequeue, ahead->enqueue, ahead->dequeue, stay.enqueue});
    }
    return {};
  }

  [[nodiscard]] const Stay* last_out_of_those_in_before(Time time) const {
    const auto count = std::ranges::lower_bound(stays_, time, {}, &Stay::in_by) - stays_.begin();
    return count == 0 ? nullptr : &stays_[last_out_[static_cast<std::size_t>(count - 1)]];
  }

  [[nodiscard]] QueueFault find_false_emptiness() const {
    // The open intervals in which the queue is certainly not empty.
    std::vector<std::pair<Time, Time>> occupied;
    for (const Stay& stay : stays_) {
      if (stay.in_by >= stay.out_from) continue;
      if (occupied.empty() || stay.in_by >= occupied.back().second) occupied.emplace_back(stay.in_by, stay.out_from);
      occupied.back().second = std::max(occupied.back().second, stay.out_from);
    }
    for (const OperationIndex at : empty_) {
      const Operation& dequeue = operations_[at];
      const auto later = std::ranges::lower_bound(occupied, dequeue.call, {}, &std::pair<Time, Time>::first);
      if (later == occupied.begin() || (later - 1)->second <= dequeue.ret) continue;
      std::vector<OperationIndex> witness{at};
      for (Time reached = dequeue.call; reached <= dequeue.ret;) {
        const Stay& stay = *last_out_of_those_in_before(reached);
        witness.insert(witness.end(), {stay.enqueue, stay.dequeue});
        reached = stay.out_from;
      }
      return fault_of(QueueFault::Kind::falsely_empty, witness);
    }
    return {};
  }

  std::span<const Operation> operations_;
  /// Sorted by `in_by` once the dequeues are matched.
  std::vector<Stay> stays_;
  /// For each stay: of it and those before it, the one that can come out last.
  std::vector<std::uint32_t> last_out_;
  std::vector<OperationIndex> pending_;
  std::vector<OperationIndex> empty_;
};

}  // namespace

std::optional<QueueFault> check_unique_queue(std::span<const Operation> operations) {
  return QueueChecker(operations).run();
}

}  // namespace slotcheck
