// Ties the proof to the code: reads Figure 2's states off the trace of a real C++ register under `sc`. The control
// bits, the pointers and the program counters are what the code did; only the timestamps are added.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <slotcheck/harness/proof/formula.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>

namespace slotcheck {

struct GhostRun {
  struct Move {
    /// An index into `proof::command_names`.
    std::size_t command;
    proof::State after;
    /// The step of the trace that completed it.
    StepCount step;
  };

  proof::State initial;
  std::vector<Move> moves;
};

/// `b+1` is no shared access, so the reader stays there until just before its next step.
GhostRun ghost_states(const Trace& trace, SimulatedRegister& simulated);

}  // namespace slotcheck
