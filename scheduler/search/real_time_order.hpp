#pragma once

#include <optional>
#include <utility>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/model.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {

/// Reorders an `sc` or `x86` execution that ran with `Timing::graph` into a schedule that gives the same graph in
/// real time. With `stop_before`, the schedule ends where both of those events are about to happen.
Schedule in_real_time(const Graph& graph, const Schedule& built_by, Model model,
                      std::optional<std::pair<EventId, EventId>> stop_before = std::nullopt);

}  // namespace slotcheck
