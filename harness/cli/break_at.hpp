#pragma once

#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/scenario/story.hpp>

namespace slotcheck::cli {

/// For `replay --break-at`. It makes this process gdb, which runs the same command again. That one replays the story,
/// and is stopped at the step. Throws `Error`.
ExitStatus break_at_step(const Arguments& arguments, const Scenario& scenario, const Story& story);

}  // namespace slotcheck::cli
