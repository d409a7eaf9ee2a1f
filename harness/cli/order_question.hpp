#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/analysis/decide.hpp>
#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck::cli {

/// Lets a repair end within a minute, compiling included.
inline constexpr Seconds default_order_time{50};

/// What `weaken` and `repair` are asked.
struct OrderQuestion {
  explicit OrderQuestion(const Arguments& arguments);

  /// With `impl`, `model` and `models`.
  [[nodiscard]] Json json() const;

  const Scenario& scenario;
  std::vector<Model> models;
  /// As in "cpp,arm".
  std::string model_names;
  bool has_default_models;
  DecisionPlan plan;
};

}  // namespace slotcheck::cli
