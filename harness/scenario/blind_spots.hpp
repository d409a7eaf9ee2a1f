// Reads machine code for things that no hook will ever report: hand-written fences, and code without instrumentation.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/scheduler/runtime/images.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {

struct BlindSpot {
  Warning warning;
  std::string function;
};

/// Reads all of a module's code.
std::vector<BlindSpot> find_blind_spots(const std::string& module);
/// Warns of the functions that a loaded module takes from libraries other than the standard ones.
void warn_of_foreign_imports(const Image& module, void* handle);

/// For code in the executable, most of which is slotcheck's own: follows direct calls from these functions.
void warn_of_blind_spots(const std::vector<const void*>& functions);

}  // namespace slotcheck
