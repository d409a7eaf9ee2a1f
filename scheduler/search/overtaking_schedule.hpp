#pragma once

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/schedule.hpp>
#include <slotcheck/scheduler/search/overtakings.hpp>

namespace slotcheck {

struct OvertakingSchedule {
  /// It ends with the answering store. No pick has `answers` yet, and any compare-exchange that failed is `spurious`.
  Schedule choices;
  /// Which of them is the late load.
  std::size_t load = 0;
};

/// The engine's last execution as far as the answer, with the load made late. What its thread did after the overtaking
/// store is left out, and so is all that followed from that.
OvertakingSchedule schedule_for(const Engine& engine, const Overtaking& overtaking, std::uint8_t lead);

}  // namespace slotcheck
