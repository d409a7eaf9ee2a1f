#pragma once

#include <slotcheck/harness/simulation/reproducer.hpp>

namespace slotcheck {

/// An execution that breaks the same property with few operations, words, context switches and stale loads. The
/// effort is counted in steps, not time, so the result is always the same.
Reproducer shrink(const Subject& subject, const Reproducer& failure);

/// Only the cheap half of `shrink`: it edits the execution, and does not search smaller workloads for another.
Reproducer tidy(const Subject& subject, const Reproducer& failure);

}  // namespace slotcheck
