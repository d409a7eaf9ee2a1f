// Each command prints its result, and throws `Error` for bad usage or input.
#pragma once

#include <slotcheck/harness/cli/arguments.hpp>

namespace slotcheck::cli {

ExitStatus list_command(const Arguments& arguments);
ExitStatus fuzz_command(const Arguments& arguments);
ExitStatus replay_token_command(const Arguments& arguments);
ExitStatus explore_command(const Arguments& arguments);
ExitStatus stress_command(const Arguments& arguments);
ExitStatus check_command(const Arguments& arguments);
ExitStatus litmus_command(const Arguments& arguments);
ExitStatus compare_command(const Arguments& arguments);
ExitStatus weaken_command(const Arguments& arguments);
ExitStatus repair_command(const Arguments& arguments);
ExitStatus prove_command(const Arguments& arguments);
ExitStatus campaign_run_command(const Arguments& arguments);
ExitStatus campaign_report_command(const Arguments& arguments);

}  // namespace slotcheck::cli
