#pragma once

#include <string>

#include <slotcheck/harness/simulation/simulator.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {

/// All that is needed to run a failing execution again. A token is its text form.
struct Reproducer {
  std::string subject;
  Rules rules;
  /// The violation that it is meant to show.
  Property property{};
  Workload workload;
  Schedule schedule;

  friend bool operator==(const Reproducer&, const Reproducer&) = default;
};

/// From the simulator's last execution, which must have been traced.
Reproducer reproducer_of(Simulator& simulator, Property property);

/// Throws `Error` if a failure did not come back when its choices were repeated.
void require_repeatable(bool has_failed_again);

}  // namespace slotcheck
