#pragma once

#include <slotcheck/harness/programs/program_scenario.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {

ProgramScenario scenario_of_closure(const char* name, const detail::Build& build, detail::Closure closure);

}  // namespace slotcheck
