// The verdict on one scenario under one model, as `compare` and `weaken` need it: exhaustive, at bounds that are
// affordable for it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck {

struct Decision {
  Verdict verdict = Verdict::unknown;
  PropertySet violations;
  /// For a pass, the largest workload that was searched to the end. For a failure, that of the token.
  Sizes bounds;
  std::uint64_t executions = 0;
  std::string token;
  /// A pass that holds for these properties alone, unless there are none.
  PropertySet only;
};

struct DecisionPlan {
  /// The model is set for each question.
  Rules rules;
  /// If the operations are not fixed, 2x2 is searched, and then 3x3 if a fixed effort allows.
  Sizes sizes;
  /// For each question.
  Budget budget;
  unsigned jobs = 1;
  /// After another failure, looks a little further for a torn read, which is the plainest to understand.
  bool prefers_tearing = false;
};

struct Question {
  std::string scenario;
  Model model{};
  /// One that is not in the catalogue, in place of the name.
  const Scenario* unlisted = nullptr;
};

/// The decision that comes of a failure with other orders, if its choices make this scenario fail too.
std::optional<Decision> decision_like(const Scenario& scenario, const Reproducer& failure);

/// Answers the questions on all the cores of the plan. Throws `Error`.
std::vector<Decision> decide(const std::vector<Question>& questions, const DecisionPlan& plan);

}  // namespace slotcheck
