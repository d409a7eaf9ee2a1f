// Parses the command line, and runs its command.
#include <CLI/CLI.hpp>

#include <algorithm>
#include <csignal>
#include <set>

#include <slotcheck/harness/cli/built_ins.hpp>
#include <slotcheck/harness/cli/command_documents.hpp>
#include <slotcheck/harness/cli/command_table.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/outputs.hpp>
#include <slotcheck/harness/cli/source_operands.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {
namespace {

using namespace cli;

void declare(CLI::App& app, const Command& command, Arguments& arguments) {
  app.allow_extras();
  if (!command.operands.empty()) {
    const std::size_t first = command.operands.find_first_not_of('[');
    app.add_option(command.operands.substr(first, command.operands.find_first_of(".]") - first), arguments.operands)
        ->type_name("");
  }
  for (const std::string& name : split(command.options, ' ')) {
    const OptionHelp& help = option_help().at(name);
    if (help.value == nullptr) {
      app.add_flag_callback(
          "--" + name, [&arguments, name] { arguments.options[name]; }, help.meaning);
      continue;
    }
    const auto keep = [&arguments, name](const std::vector<std::string>& values) { arguments.options[name] = values; };
    app.add_option_function<std::vector<std::string>>(name == "models" ? "--models,--model" : "--" + name, keep,
                                                      help.meaning)
        ->type_name(help.value)
        ->option_text(std::string(help.value) + (help.takes_many ? "..." : ""))
        ->allow_extra_args(help.takes_many);
  }
}

/// An executable whose `main` is the code under test needs no name for that.
bool has_one_program() { return all_scenarios().front()->info.kind == "program"; }

/// A command for one scenario is run for each that the sources declare.
ExitStatus run_command(const Command& command, Arguments& arguments) {
  if (!arguments.sources.empty())
    load_sources(arguments.sources, command.run == stress_command ? Purpose::real_threads : Purpose::simulation);
  const bool is_for_one = command.operands == "IMPL";
  if (arguments.has("name") || (is_for_one && arguments.operands.empty()) ||
      (command.run == compare_command && !arguments.sources.empty())) {
    for (const std::string& name : chosen_names(arguments)) arguments.operands.push_back(name);
  }
  if (!is_for_one) return command.run(arguments);
  const std::vector<std::string> names = arguments.operands;
  if (names.size() > 1 && (arguments.has("html") || arguments.has("history")))
    throw Error("--html and --history take one result; pick one with --name");
  std::set<ExitStatus> statuses;
  for (const std::string& name : names) {
    if (!statuses.empty() && !arguments.has("json")) print("\n");
    arguments.operands = {name};
    statuses.insert(command.run(arguments));
  }
  return statuses.contains(ExitStatus::violation) ? ExitStatus::violation : *statuses.rbegin();
}

/// CLI11 would refuse these too, but without naming the nearest valid word.
void check_words(const CLI::App& app, const Command& command, const Arguments& arguments) {
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    std::vector<std::string> names = split(command.options, ' ');
    for (std::string& name : names) name.insert(0, "--");
    if (extra.starts_with('-'))
      reject_name(std::string("option of ") + command.name, extra.substr(0, extra.find('=')), names);
    throw Error(std::string(command.name) + " takes no argument \"" + extra + "\"");
  }
  const std::size_t count = arguments.operands.size();
  const bool has_own = !arguments.sources.empty() || arguments.has("name") || has_one_program();
  if (command.operands == "[SOURCE...]" && count != 0)
    throw Error(std::string(command.name) + " takes no argument \"" + arguments.operands.front() + "\"");
  if (command.operands == "IMPL" && count != 0 && !arguments.sources.empty())
    throw Error("\"" + arguments.operands.front() +
                "\" is not a source, which ends in .c, .cc, .cpp or .cxx; --name picks among those that sources "
                "declare, and flags for the compiler go after --");
  if ((count == 0 && command.operands.front() != '[' && !(command.operands == "IMPL" && has_own)) ||
      (count > 1 && command.operands.find("...") == std::string::npos)) {
    throw Error(std::string("usage: ") + command.name + " " + command.operands + " [options]" +
                (command.operands == "IMPL" ? "; IMPL is source files, or a register that list shows" : ""));
  }
}

[[noreturn]] void reject_command(const CLI::App& group, const std::string& what) {
  std::vector<std::string> names;
  for (const CLI::App* command : group.get_subcommands({})) names.push_back(command->get_name());
  if (group.remaining().empty())
    throw Error("a " + what + " is needed, such as " + names.front() + "; --help lists them");
  reject_name(what, group.remaining().front(), names);
}

ExitStatus parse_and_run(int argc, const char* const* argv) {
  Arguments arguments{shell_quoted(argv[0]), {argv + 1, argv + argc}, {}};
  std::vector<std::string> words = arguments.words;
  arguments.sources.flags = take_compiler_flags(words);
  CLI::App app(purpose_text, "slotcheck");
  app.allow_extras()->require_subcommand(0, 1)->set_version_flag("--version", "slotcheck " SLOTCHECK_VERSION);
  app.footer(
      "Try:  slotcheck compare\n      slotcheck fuzz fourslot-acqrel --model x86\n      slotcheck fuzz my_test.cpp "
      "--model arm -- -Iinclude\n"
      "Exit status: " +
      std::string(exit_status_text));
  const CLI::Option* const wants_manual = app.add_flag("--man-page")->description("Print the manual page, in roff");
  const CLI::Option* const wants_completion =
      app.add_flag("--bash-completion")->description("Print a script that completes commands and options");
  CLI::App* campaign = nullptr;
  std::vector<CLI::App*> parsers;
  for (const Command& command : commands()) {
    const std::vector<std::string> parts = split(command.name, ' ');
    if (parts.size() > 1 && campaign == nullptr)
      campaign = app.add_subcommand(parts.front(), "Long, resumable fuzzing (run), and its merged results (report)");
    parsers.push_back((parts.size() > 1 ? campaign : &app)->add_subcommand(parts.back(), command.job));
    parsers.back()->footer(takes_sources(command) ? sources_text : "");
    declare(*parsers.back(), command, arguments);
  }
  try {
    app.parse(static_cast<int>(words.size()) + 1, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return ExitStatus::no_violation;
  }
  if (*wants_manual || *wants_completion) {
    print(*wants_manual ? man_page() : bash_completion());
    return ExitStatus::no_violation;
  }
  if (argc == 1) print(app.help());
  if (!app.remaining().empty()) reject_command(app, "command");
  for (std::size_t at = 0; at < parsers.size(); ++at) {
    if (!parsers[at]->parsed()) continue;
    if (takes_sources(commands()[at])) separate_sources(arguments);
    check_words(*parsers[at], commands()[at], arguments);
    check_outputs(arguments);
    if (arguments.has("json")) reserve_standard_output();
    return run_command(commands()[at], arguments);
  }
  campaign->parsed() ? reject_command(*campaign, "campaign command") : reject_command(app, "command");
}

}  // namespace

int run_command_line(int argc, const char* const* argv) {
  // A file that outgrows its limit then gives an error like a full disk's, instead of ending the process.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    add_built_ins();
    return static_cast<int>(parse_and_run(argc, argv));
  } catch (const std::bad_alloc&) {
    complain("out of memory");
    return static_cast<int>(ExitStatus::undecided);
  } catch (const std::exception& error) {
    complain(error.what());
    return static_cast<int>(ExitStatus::bad_input);
  }
}

}  // namespace slotcheck
