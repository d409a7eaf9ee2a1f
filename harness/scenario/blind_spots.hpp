// Reads machine code for things that no hook will ever report: instructions that were written by hand, and code without
// instrumentation. Fences among them get a trap, and are then simulated. The rest is warned of.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <slotcheck/scheduler/runtime/images.hpp>

namespace slotcheck {

struct BlindSpot {
  enum class Kind : std::uint8_t { fence, atomic_instruction, function_without_hooks };
  Kind kind;
  /// Of an instruction, in its file.
  std::uintptr_t address = 0;
  std::size_t length = 0;
  std::string function{};
};

/// Reads all of a module's code. That is slow enough to be kept with the build.
std::vector<BlindSpot> find_blind_spots(const std::string& module);
/// For the user's module once it is loaded. It also looks at the functions that this takes from libraries.
void inspect_module(const std::vector<BlindSpot>& spots, void* handle);

/// These two are for code in the executable, most of which is slotcheck's own, and do their work only once. The first
/// follows direct calls from these functions, and the second reads all that is instrumented. They return a sentence
/// about the first thing that is not simulated, in the executable or in the user's module, or an empty string.
const std::string& inspect_calls_from(const std::vector<const void*>& functions);
const std::string& inspect_instrumented_code();

}  // namespace slotcheck
