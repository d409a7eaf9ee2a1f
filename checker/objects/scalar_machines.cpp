// Counters, mutexes and strings, whose state fits a number.
#include <algorithm>
#include <optional>
#include <string>
#include <unordered_map>

#include <slotcheck/checker/objects/machines.hpp>

namespace slotcheck {
namespace {

class ScalarMachine : public StateMachine {
 public:
  bool apply(OperationIndex at) final {
    const std::optional<State> next = after(states_.back(), at);
    if (next) states_.push_back(*next);
    return next.has_value();
  }
  void undo() final { states_.pop_back(); }
  [[nodiscard]] std::uint64_t fingerprint() const final {
    return states_.back().is_known ? spread(states_.back().number) : 0;
  }
  /// The first observer of an unknown state makes it known, which is a change.
  [[nodiscard]] bool only_observes(OperationIndex at) const final {
    return states_.back().is_known && observes(operations_[at]);
  }

 protected:
  struct State {
    std::uint64_t number = 0;
    bool is_known = true;
  };

  ScalarMachine(const MachineSetup& setup, std::uint64_t initial)
      : operations_(setup.operations), states_{{initial, !setup.starts_anywhere}} {}

  /// Nothing if the operation's result is not legal.
  [[nodiscard]] virtual std::optional<State> after(State state, OperationIndex at) const = 0;
  [[nodiscard]] virtual bool observes(const Operation& operation) const {
    return operation.kind == OperationKind::read;
  }

  static std::optional<State> if_equal(State state, std::uint64_t seen) {
    return !state.is_known || state.number == seen ? std::optional(State{seen}) : std::nullopt;
  }

  std::span<const Operation> operations_;
  std::vector<State> states_;
};

class CounterMachine final : public ScalarMachine {
 public:
  explicit CounterMachine(const MachineSetup& setup)
      : ScalarMachine(setup, static_cast<std::uint64_t>(setup.initial.bits())) {}

 private:
  [[nodiscard]] std::optional<State> after(State state, OperationIndex at) const override {
    const auto number = static_cast<std::uint64_t>(operations_[at].value.bits());
    if (operations_[at].kind == OperationKind::read) return if_equal(state, number);
    return State{state.number + number, state.is_known};
  }
};

/// The number is 1 while it is held.
class MutexMachine final : public ScalarMachine {
 public:
  explicit MutexMachine(const MachineSetup& setup) : ScalarMachine(setup, 0) {}

 private:
  [[nodiscard]] std::optional<State> after(State state, OperationIndex at) const override {
    const std::uint64_t afterwards = operations_[at].kind == OperationKind::acquire ? 1 : 0;
    return if_equal(state, observes(operations_[at]) ? afterwards : 1 - afterwards) ? std::optional(State{afterwards})
                                                                                    : std::nullopt;
  }
  [[nodiscard]] bool observes(const Operation& operation) const override { return operation.outcome() == false; }
};

/// A string matters only if it is the beginning of one that some read returns. All the others are one state, which
/// spares the search the orders of appends that nobody sees. The number is the first such read's rank, and the length.
class StringMachine final : public ScalarMachine {
 public:
  explicit StringMachine(const MachineSetup& setup) : ScalarMachine(setup, 0) {
    for (const Call& call : setup.calls) {
      const Operation& operation = operations_[call.operation];
      const std::string& text = texts_[call.operation] = setup.history.spelling_of(operation);
      if (operation.kind == OperationKind::read) results_.push_back(text);
    }
    std::ranges::sort(results_);
    states_.front().number = number_of(setup.history.spelling_of(Operation::write({}, setup.initial, 0, 0)));
  }

 private:
  static constexpr std::uint64_t never_read = ~std::uint64_t{0};

  [[nodiscard]] std::uint64_t number_of(std::string_view text) const {
    const auto first = std::ranges::lower_bound(results_, text);
    if (first == results_.end() || !first->starts_with(text)) return never_read;
    return static_cast<std::uint64_t>(first - results_.begin()) << 32U | text.size();
  }
  [[nodiscard]] std::string_view text_of(std::uint64_t number) const {
    return results_[number >> 32U].substr(0, static_cast<std::uint32_t>(number));
  }

  [[nodiscard]] std::optional<State> after(State state, OperationIndex at) const override {
    const std::string& text = texts_.at(at);
    if (operations_[at].kind == OperationKind::write) return State{number_of(text)};
    if (operations_[at].kind == OperationKind::read) {
      if (!state.is_known) return State{number_of(text)};
      return state.number != never_read && text_of(state.number) == text ? std::optional(state) : std::nullopt;
    }
    if (!state.is_known || state.number == never_read) return state;
    joined_.assign(text_of(state.number)).append(text);
    return State{number_of(joined_)};
  }

  std::unordered_map<OperationIndex, std::string> texts_;
  /// Sorted.
  std::vector<std::string_view> results_;
  mutable std::string joined_;
};

}  // namespace

std::unique_ptr<StateMachine> counter_machine(const MachineSetup& setup) {
  return std::make_unique<CounterMachine>(setup);
}
std::unique_ptr<StateMachine> mutex_machine(const MachineSetup& setup) { return std::make_unique<MutexMachine>(setup); }
std::unique_ptr<StateMachine> string_machine(const MachineSetup& setup) {
  return std::make_unique<StringMachine>(setup);
}

}  // namespace slotcheck
