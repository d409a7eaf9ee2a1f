#pragma once

#include <vector>

#include <slotcheck/harness/analysis/assignment_search.hpp>

namespace slotcheck {

/// Changes under which no failure was found.
struct Proposal {
  std::vector<OrderChange> changes;
  Trial trial;
};

struct Repairs {
  /// They cost the same. If the code does not fail, there is one, without changes.
  std::vector<Proposal> proposals;
  /// A failure with seq_cst everywhere.
  std::optional<Decision> logic_failure;
};

/// The cheapest stronger orders and new fences under which the scenario passes all the models. The plan's time is for
/// the whole, and the listener is told how many candidates have been tried.
Repairs repair(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan,
               const ProgressListener& on_progress = {});

/// The plan for one candidate: half of the time that is left, for all the models together.
DecisionPlan plan_for_candidate(DecisionPlan plan, const Stopwatch& stopwatch, std::size_t models);
/// For a failure that no order prevents: its token under `NAME:sss...`.
std::optional<Decision> failure_with_seq_cst(const Scenario& scenario, const Reproducer& failure);

}  // namespace slotcheck
