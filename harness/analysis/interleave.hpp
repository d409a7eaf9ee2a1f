#pragma once

#include <slotcheck/harness/scenario/scenario.hpp>

namespace slotcheck {

/// A stale load often stands for no more than a thread that ran earlier. If all of them do, this gives the same failure
/// as a plain interleaving, which has more context switches but needs no knowledge of weak memory.
Reproducer as_plain_interleaving(const Scenario& scenario, const Reproducer& failure);

}  // namespace slotcheck
