#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/registers/register_scenario.hpp>

namespace slotcheck {

/// The named variants and the deliberate bugs.
std::vector<RegisterScenario> four_slot_registers(const InvariantMonitorMaker& make_monitor);
/// The names of all 2,187 variants.
std::vector<std::string> four_slot_variant_names();

/// What people use instead of the four-slot register, with the classic mistakes and some deep ones.
std::vector<RegisterScenario> alternative_registers();

}  // namespace slotcheck
