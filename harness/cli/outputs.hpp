#pragma once

#include <slotcheck/harness/cli/arguments.hpp>

namespace slotcheck::cli {

/// Throws `Error` if a file that the options ask for could not be written, or would replace one that the command
/// reads or also writes. It is asked first, so that neither a long run nor a file is lost.
void check_outputs(const Arguments& arguments);

}  // namespace slotcheck::cli
