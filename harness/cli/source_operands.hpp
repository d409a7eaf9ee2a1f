// Source files in place of the name of a register.
#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/programs/load_sources.hpp>

namespace slotcheck::cli {

/// If there are sources, what follows "--" is for the compiler. Removes that from the words, and returns it.
std::vector<std::string> take_compiler_flags(std::vector<std::string>& words);

/// Moves the operands that are sources to `arguments.sources`. A campaign without any takes those of its configuration.
void separate_sources(Arguments& arguments);

/// The names that `--name` picks, or else all of the user's. Throws `Error`.
std::vector<std::string> chosen_names(const Arguments& arguments);

}  // namespace slotcheck::cli
