#pragma once

#include <slotcheck/harness/scenario/scenario.hpp>

namespace slotcheck {

/// An execution that breaks the same property with few operations, words, context switches and stale loads. The
/// effort is counted in steps, not time, so the result is always the same.
Reproducer shrink(const Scenario& scenario, const Reproducer& failure);

}  // namespace slotcheck
