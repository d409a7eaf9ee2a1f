// Finds the user's variables in the debug information.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <slotcheck/scheduler/runtime/names/debug_type.hpp>
#include <slotcheck/scheduler/runtime/seen_frame.hpp>

namespace slotcheck {

struct Variable {
  std::string name;
  DebugType type;
  /// Of the byte that was asked for.
  std::size_t offset = 0;
};

std::optional<Variable> static_variable_at(const void* address);
/// By the offset in a thread's block of them.
std::optional<Variable> thread_variable_at(std::size_t offset);
std::optional<Variable> local_variable_at(const void* address, const SeenFrame& frame);

enum class Parameters : bool { left_out, included };
/// The types that are pointed to by the variables in scope at a call, and by the results of the functions that it is
/// in.
std::vector<DebugType> pointees_in_scope(const void* return_address, Parameters parameters);

}  // namespace slotcheck
