// Checks a history against a specification of the user's own: an initial state and a step.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/state_machine.hpp>

namespace slotcheck {

/// Makes a machine in its initial state, for the operations of one key.
using MachineMaker = std::function<std::unique_ptr<StateMachine>(std::span<const Operation>)>;
CheckResult check_with_machine(const History& history, const MachineMaker& make_machine,
                               const CheckOptions& options = {});

namespace detail {

/// Numbers the states, so that equal fingerprints mean equal states however poor their hash is.
template <class State, class Step>
class SteppedMachine final : public StateMachine {
 public:
  SteppedMachine(std::span<const Operation> operations, const State& initial, const Step& step)
      : operations_(operations), step_(step) {
    enter(initial);
  }

  bool apply(std::uint32_t operation) override {
    std::optional<State> next = step_(path_.back()->first, operations_[operation]);
    if (next) enter(std::move(*next));
    return next.has_value();
  }
  void undo() override { path_.pop_back(); }
  [[nodiscard]] std::uint64_t fingerprint() const override { return path_.back()->second; }
  [[nodiscard]] std::size_t bytes_in_use() const override { return bytes_; }

 private:
  using Numbers = std::conditional_t<std::is_default_constructible_v<std::hash<State>>,
                                     std::unordered_map<State, std::uint64_t>, std::map<State, std::uint64_t>>;

  void enter(State state) {
    const auto [entry, is_new] = numbers_.try_emplace(std::move(state), numbers_.size());
    path_.push_back(&*entry);
    constexpr std::size_t node_bytes = 64;
    if (is_new) bytes_ += node_bytes + sizeof(State);
    if constexpr (std::ranges::sized_range<State>) {
      if (is_new) bytes_ += std::ranges::size(entry->first) * sizeof(std::ranges::range_value_t<State>);
    }
  }

  std::span<const Operation> operations_;
  const Step& step_;
  Numbers numbers_;
  std::vector<const typename Numbers::value_type*> path_;
  std::size_t bytes_ = 0;
};

}  // namespace detail

/// `step(state, operation)` gives the next state, or `std::nullopt` if the operation's result is not legal in this one.
/// An operation that `is_pending` may have had any result. A state needs `<`, or `==` and `std::hash`. Each key is an
/// object of its own.
template <class State, std::invocable<const State&, const Operation&> Step>
CheckResult check(const History& history, const State& initial, const Step& step, const CheckOptions& options = {}) {
  return check_with_machine(
      history,
      [&](std::span<const Operation> operations) {
        return std::make_unique<detail::SteppedMachine<State, Step>>(operations, initial, step);
      },
      options);
}

/// The same for records of any type that has the times `call` and `ret`. The witness has their indices.
template <class Record, class State, std::invocable<const State&, const Record&> Step>
CheckResult check(const std::vector<Record>& records, const State& initial, const Step& step,
                  const CheckOptions& options = {}) {
  History history;
  const Value description = history.text("operation");
  for (const Record& record : records)
    history.add(Operation::of(OperationKind::other, {}, description, record.call, record.ret));
  return check(
      history, initial,
      [&](const State& state, const Operation& operation) { return step(state, records[operation.line - 1]); },
      options);
}

}  // namespace slotcheck
