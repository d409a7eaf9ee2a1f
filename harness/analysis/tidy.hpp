#pragma once

#include <slotcheck/harness/scenario/scenario.hpp>

namespace slotcheck {

/// The cheap part of `shrink`: it edits the execution, and does not search for another.
Reproducer tidy(const Scenario& scenario, const Reproducer& failure);

}  // namespace slotcheck
