#pragma once

#include <slotcheck/harness/scenario/story.hpp>

namespace slotcheck {

/// Sets `StoryStep::is_folded` on all but about a screenful of steps: those nearest to the key ones, by way of the
/// stores that they read and the steps beside them in their own threads.
void fold_minor_steps(Story& story);

}  // namespace slotcheck
