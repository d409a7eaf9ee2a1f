#pragma once

#include <slotcheck/harness/simulation/reproducer.hpp>

namespace slotcheck {

/// The cheap part of `shrink`: it edits the execution, and does not search for another.
Reproducer tidy(const Subject& subject, const Reproducer& failure);

}  // namespace slotcheck
