#pragma once

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/story.hpp>

namespace slotcheck {

/// Sets `Story::cause`. The missing ordering is found by experiment: it is the cheapest change of orders under which
/// the same choices no longer fail.
void explain_cause(Story& story, const Scenario& scenario);

/// Sets `StoryStep::synchronised_with`.
void mark_synchronisation(Story& story);

}  // namespace slotcheck
