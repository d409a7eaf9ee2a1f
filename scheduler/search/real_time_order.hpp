#pragma once

#include <optional>
#include <utility>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/schedule.hpp>

namespace slotcheck {

/// Reorders the engine's last execution, under `sc` or `x86` with `Timing::graph`, into a schedule that gives the same
/// graph in real time. With `stop_before`, the schedule ends where both of those events are about to happen.
Schedule in_real_time(const Engine& engine, const Schedule& built_by,
                      std::optional<std::pair<EventId, EventId>> stop_before = std::nullopt);

}  // namespace slotcheck
