#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck::cli {

/// A failure on real threads has no steps to show. This fuzzes the scenario for the same violation under this machine's
/// model, and adds what came of that to the lines or to the JSON, whichever the arguments ask for.
void add_simulated_twin(const Arguments& arguments, const Scenario& scenario, PropertySet violations,
                        std::vector<std::string>& lines, Json& result);

}  // namespace slotcheck::cli
