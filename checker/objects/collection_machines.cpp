// Queues, stacks and sets.
#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include <slotcheck/checker/objects/machines.hpp>

namespace slotcheck {
namespace {

/// When an element can leave a queue or a stack: at the earliest, and at the latest.
struct Departure {
  Time earliest = before_all_time;
  Time latest = never_returned;
};

/// By operation, for those that put a value in which no other does.
std::vector<Departure> departures_in(const MachineSetup& setup) {
  struct Life {
    std::size_t puts = 0;
    std::size_t takes = 0;
    const Call* take = nullptr;
  };
  std::map<Value, Life> lives;
  Time first_pending_take = never_returned;
  for (const Call& call : setup.calls) {
    const Operation& operation = setup.operations[call.operation];
    if (puts(operation.kind)) {
      ++lives[operation.value].puts;
    } else if (operation.is_pending()) {
      first_pending_take = std::min(first_pending_take, call.call);
    } else {
      ++lives[operation.value].takes;
      lives[operation.value].take = &call;
    }
  }
  std::vector<Departure> departures(setup.operations.size());
  for (const Call& call : setup.calls) {
    const Operation& operation = setup.operations[call.operation];
    const Life& life = lives[operation.value];
    if (!puts(operation.kind) || life.puts != 1 || life.takes > 1) continue;
    departures[call.operation] =
        life.take != nullptr && life.take->is_required
            ? Departure{life.take->call, life.take->ret}
            : Departure{std::min(first_pending_take, life.take != nullptr ? life.take->call : never_returned)};
  }
  return departures;
}

/// The elements are `items_[front_, ...)`, the oldest first.
template <bool IsQueue>
class SequenceMachine final : public StateMachine {
 public:
  explicit SequenceMachine(const MachineSetup& setup)
      : operations_(setup.operations), departures_(departures_in(setup)) {}

  bool apply(OperationIndex at) override {
    const Operation& operation = operations_[at];
    if (puts(operation.kind)) return put(operation.value, departures_[at]);
    if (front_ == items_.size()) {
      if (!operation.is_pending() && operation.value != Value()) return false;
      steps_.push_back({Step::Kind::none, {}});
      return true;
    }
    const std::size_t place = IsQueue ? front_ : items_.size() - 1;
    if (!operation.is_pending() && operation.value != items_[place].value) return false;
    steps_.push_back({Step::Kind::took, items_[place]});
    toggle(place);
    IsQueue ? static_cast<void>(++front_) : items_.pop_back();
    return true;
  }

  void undo() override {
    const Step step = steps_.back();
    steps_.pop_back();
    if (step.kind == Step::Kind::put) {
      toggle(items_.size() - 1);
      items_.pop_back();
    } else if (step.kind == Step::Kind::took) {
      IsQueue ? static_cast<void>(--front_) : items_.push_back(step.item);
      toggle(IsQueue ? front_ : items_.size() - 1);
    }
  }

  [[nodiscard]] std::uint64_t fingerprint() const override { return fingerprint_; }
  [[nodiscard]] bool only_observes(OperationIndex at) const override {
    return !puts(operations_[at].kind) && !operations_[at].is_pending() && operations_[at].value == Value();
  }

 private:
  struct Item {
    Value value;
    /// Over this item and the older ones. In a queue, no newer one can leave before then. In a stack, all must have.
    Time bound;
  };
  struct Step {
    enum class Kind : std::uint8_t { none, put, took };
    Kind kind;
    Item item;
  };

  /// Without the bound, a wrong order of two puts would show only when they are taken, after many more choices.
  bool put(Value value, Departure departure) {
    const Time bound = !items_.empty() ? items_.back().bound : IsQueue ? before_all_time : never_returned;
    if (IsQueue ? departure.latest < bound : departure.earliest > bound) return false;
    items_.push_back({value, IsQueue ? std::max(bound, departure.earliest) : std::min(bound, departure.latest)});
    toggle(items_.size() - 1);
    steps_.push_back({Step::Kind::put, {}});
    return true;
  }
  void toggle(std::size_t place) { fingerprint_ ^= spread(hash_of(items_[place].value) + 8 * place); }

  std::span<const Operation> operations_;
  std::vector<Departure> departures_;
  std::vector<Item> items_;
  std::size_t front_ = 0;
  std::vector<Step> steps_;
  std::uint64_t fingerprint_ = 0;
};

class SetMachine final : public StateMachine {
 public:
  explicit SetMachine(const MachineSetup& setup)
      : history_(setup.history),
        operations_(setup.operations),
        usual_(setup.starts_anywhere ? Presence::either : Presence::absent) {}

  bool apply(OperationIndex at) override {
    const Operation& operation = operations_[at];
    if (operation.kind == OperationKind::read) {
      if (!operation.is_pending() && !may_hold_exactly(history_.elements_of(operation.value))) return false;
      steps_.emplace_back(Value(), presence_of(Value()));
      return true;
    }
    const Presence before = presence_of(operation.value);
    Presence needed = before;
    if (const std::optional<bool> outcome = operation.outcome())
      needed = *outcome == (operation.kind == OperationKind::add) ? Presence::absent : Presence::present;
    if (before != needed && before != Presence::either) return false;
    steps_.emplace_back(operation.value, before);
    change(operation.value, operation.kind == OperationKind::contains ? needed
                            : operation.kind == OperationKind::add    ? Presence::present
                                                                      : Presence::absent);
    return true;
  }

  void undo() override {
    change(steps_.back().first, steps_.back().second);
    steps_.pop_back();
  }
  [[nodiscard]] std::uint64_t fingerprint() const override { return fingerprint_; }
  [[nodiscard]] bool only_observes(OperationIndex at) const override {
    const Operation& operation = operations_[at];
    return usual_ != Presence::either && (operation.kind == OperationKind::read ||
                                          operation.kind == OperationKind::contains || operation.outcome() == false);
  }

 private:
  enum class Presence : std::uint8_t { absent, present, either };

  [[nodiscard]] Presence presence_of(Value element) const {
    const auto found = unusual_.find(element);
    return found == unusual_.end() ? usual_ : found->second;
  }
  /// The elements of a list are distinct.
  [[nodiscard]] bool may_hold_exactly(std::span<const Value> elements) const {
    std::size_t present = 0;
    for (const Value element : elements) {
      if (presence_of(element) == Presence::absent) return false;
      present += presence_of(element) == Presence::present ? 1 : 0;
    }
    return present == present_;
  }
  void change(Value element, Presence presence) {
    const Presence before = presence_of(element);
    for (const Presence either : {before, presence})
      fingerprint_ ^= spread(hash_of(element) + 8 * static_cast<std::uint64_t>(either));
    present_ += (presence == Presence::present ? 1 : 0) - (before == Presence::present ? 1 : 0);
    unusual_[element] = presence;
  }

  const History& history_;
  std::span<const Operation> operations_;
  Presence usual_;
  std::map<Value, Presence> unusual_;
  std::size_t present_ = 0;
  std::vector<std::pair<Value, Presence>> steps_;
  std::uint64_t fingerprint_ = 0;
};

}  // namespace

std::unique_ptr<StateMachine> queue_machine(const MachineSetup& setup) {
  return std::make_unique<SequenceMachine<true>>(setup);
}
std::unique_ptr<StateMachine> stack_machine(const MachineSetup& setup) {
  return std::make_unique<SequenceMachine<false>>(setup);
}
std::unique_ptr<StateMachine> set_machine(const MachineSetup& setup) { return std::make_unique<SetMachine>(setup); }

}  // namespace slotcheck
