// Which commands and options there are. The parser, the help, the man page and the completion are all made from this.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <slotcheck/harness/cli/arguments.hpp>

namespace slotcheck::cli {

struct OptionHelp {
  /// Null for a flag.
  const char* value;
  const char* meaning;
  bool takes_many = false;
};

struct Command {
  const char* name;
  const char* job;
  /// As in the usage line: brackets if optional, and dots if there may be several. Empty for none.
  std::string operands;
  /// Separated by spaces.
  std::string options;
  ExitStatus (*run)(const Arguments&);
};

const std::map<std::string, OptionHelp>& option_help();
const std::vector<Command>& commands();
bool takes_sources(const Command& command);

inline constexpr const char* purpose_text =
    "Tests concurrent C and C++ programs, objects and registers under simulated memory models and on real threads, and "
    "checks histories.";
inline constexpr const char* sources_text =
    "Arguments that end in .c, .cc, .cpp or .cxx are compiled, with the flags that follow --.";
inline constexpr const char* exit_status_text =
    "0 no violation, 1 violation, 2 bad usage or input, 3 undecided within the limits.";

}  // namespace slotcheck::cli
