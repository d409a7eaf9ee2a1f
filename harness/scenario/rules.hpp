#pragma once

#include <slotcheck/checker/property.hpp>
#include <slotcheck/scheduler/program.hpp>

namespace slotcheck {

/// The rules of a simulation: the same rules, workload and choices give the same verdict.
struct Rules {
  Model model = Model::cpp;
  /// Unless it is empty, look for these properties alone.
  PropertySet only;
  /// Staleness by the clock fails.
  bool realtime = false;
  /// The paper's invariants are checked at every step.
  bool invariants = false;
  StepCount step_limit = default_step_limit;
  /// Executions are counted by their output, so the order in which threads print matters.
  bool counts_outcomes = false;

  [[nodiscard]] PropertySet wanted() const {
    if (!only.empty()) return only.with_implied();
    return realtime ? PropertySet::all() : PropertySet::all().without(Property::realtime);
  }
  friend bool operator==(const Rules&, const Rules&) = default;
};

}  // namespace slotcheck
