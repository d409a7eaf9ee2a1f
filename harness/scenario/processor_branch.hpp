// Code is compiled for this machine whatever the model, so its `#if` for a processor takes this machine's branch.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

/// Warns if the model is for another processor than this one, and the user's source has a branch for either.
void warn_of_processor_branch(Model model);
/// The files to look in. Without this call they are those in the debug information.
void set_source_files(std::vector<std::string> files);

}  // namespace slotcheck
