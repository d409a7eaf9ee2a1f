// Finds the cheapest memory orders that no known failure refutes, for `repair`, `weaken` and the cause of a failure.
//
// Searching one assignment takes seconds, and replaying one failure microseconds. So each failure is replayed under
// ever stronger orders for as long as it still fails. A correct assignment must then meet one of the demands that could
// not be added, and the cheapest that does so for every failure is the only candidate worth searching.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <slotcheck/harness/analysis/cheapest_cover.hpp>
#include <slotcheck/harness/analysis/decide.hpp>

namespace slotcheck {

/// How far the check of an assignment went.
struct Trial {
  /// The first model under which it did not pass, or else the one with the smallest bounds.
  Model model{};
  Decision decision;
  std::uint64_t random_executions = 0;
};

class AssignmentSearch {
 public:
  /// `is_over` is asked now and then, and is given the steps that have been replayed.
  AssignmentSearch(const Scenario& scenario, OrderSpace space, std::function<bool(std::uint64_t)> is_over);

  /// Nothing if there is none, or if the search is over.
  std::optional<OrderAssignment> next_candidate();
  /// Tries random executions, if `fuzzes`, and then all. A failure is kept, and refutes this candidate and others.
  Trial try_out(const OrderAssignment& candidate, const std::vector<Model>& models, const DecisionPlan& plan,
                bool fuzzes);
  void add_failure(Reproducer failure) { failures_.push_back(std::move(failure)); }
  /// No later candidate is this one, or stronger.
  void exclude(const OrderAssignment& assignment);

  /// A known failure that also fails under the assignment, or null.
  const Reproducer* failure_under(const OrderAssignment& assignment);
  /// One that fails whatever the orders, if any is known.
  [[nodiscard]] const std::optional<Reproducer>& incurable_failure() const { return incurable_; }
  /// False if `next_candidate` has ever given up.
  [[nodiscard]] bool is_complete() const { return is_complete_; }
  [[nodiscard]] const OrderSpace& space() const { return space_; }

 private:
  bool fails(const Reproducer& failure, const OrderAssignment& assignment);
  const Reproducer* first_that_fails(const OrderAssignment& assignment);
  void learn_from(const Reproducer& failure, OrderAssignment failing);
  void add_while_failing(const Reproducer& failure, std::span<const Demand> demands, OrderAssignment& failing);
  void keep_failure_of(const Scenario& candidate, Reproducer failure);

  const Scenario& scenario_;
  OrderSpace space_;
  std::function<bool(std::uint64_t)> is_over_;
  std::vector<Reproducer> failures_;
  std::optional<Reproducer> incurable_;
  std::vector<Demands> needs_;
  std::vector<Demands> excluded_;
  bool is_complete_ = true;
  std::uint64_t replayed_steps_ = 0;
  /// The simulation for replays lives only during a call, since searches make their own.
  OrderAssignment replayed_;
  std::unique_ptr<Simulation> simulation_;
};

}  // namespace slotcheck
