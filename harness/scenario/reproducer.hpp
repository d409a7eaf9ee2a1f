#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/rules.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {

/// Everything about an execution that is settled before it begins, such as how many operations each thread makes.
/// Only its scenario knows what the numbers mean.
struct Workload {
  /// The version of the token format that defines the numbers, and what counts as a step.
  unsigned version = 1;
  std::vector<std::uint64_t> numbers;

  friend bool operator==(const Workload&, const Workload&) = default;
};

/// All that is needed to run a failing execution again. A token is its text form.
struct Reproducer {
  std::string scenario;
  Rules rules;
  /// The violation that it is meant to show.
  Property property{};
  Workload workload;
  Schedule schedule;

  friend bool operator==(const Reproducer&, const Reproducer&) = default;
};

/// Throws `Error` if a failure did not come back when its choices were repeated.
void require_repeatable(bool has_failed_again);

}  // namespace slotcheck
