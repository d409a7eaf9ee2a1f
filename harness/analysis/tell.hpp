#pragma once

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

/// Thrown for a reproducer that the code no longer follows, or no longer fails on.
class StaleToken : public Error {
 public:
  using Error::Error;
};

/// Runs the execution again. Throws `StaleToken`.
Story tell(const Scenario& scenario, const Reproducer& reproducer);

}  // namespace slotcheck
