// Which commands and options there are.
#include <CLI/CLI.hpp>

#include <algorithm>
#include <csignal>
#include <map>
#include <set>

#include <slotcheck/harness/cli/built_ins.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/outputs.hpp>
#include <slotcheck/harness/cli/source_operands.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {
namespace {

using namespace cli;

struct OptionHelp {
  /// Null for a flag.
  const char* value;
  const char* meaning;
  bool takes_many = false;
};

const std::map<std::string, OptionHelp>& option_help() {
  static const std::map<std::string, OptionHelp> options = [] {
    std::map<std::string, OptionHelp> known{
        {"model",
         {"MODEL",
          "sc, x86, arm, arm-rcpc, arm-llsc or cpp (the default). Portable code must pass cpp, arm-rcpc and arm-llsc, "
          "which weaken and repair take by default"}},
        {"models", {"A,B", "Memory models: sc, x86, arm, arm-rcpc, arm-llsc, cpp"}},
        {"seed", {"N", "First seed; random, and printed, when absent"}},
        {"runs", {"N", "Budget in executions (for stress, in rounds)"}},
        {"time", {"90s", "Budget in time: ms, s, m or h"}},
        {"strategy", {"NAME", "random, pct, bursty, conflicts, or the default, portfolio"}},
        {"property",
         {"A,B",
          "Look for these alone: race, integrity, coherence, freshness, realtime, linearisability, progress, "
          "invariant, "
          "memory or crash"}},
        {"name", {"NAME", "Take this one of the registers and tests that the sources declare; may be repeated"}},
        {"beyond", {"N", "Draw no size of a register that explore covers with N writes and N reads"}},
        {"outcomes", {nullptr, "Count the executions of a program by their standard output"}},
        {"realtime", {nullptr, "Staleness by the clock fails the run"}},
        {"invariants", {nullptr, "Check the paper's invariants at every step, under sc"}},
        {"max-steps", {"N", "Steps without progress that count as a livelock (50000)"}},
        {"jobs", {"N", "Cores to use; all by default"}},
        {"history", {"FILE", "Save the history: the failing execution's, or for stress the whole run's"}},
        {"html", {"FILE", "Write a self-contained page"}},
        {"json", {nullptr, "One JSON object per result per line, and nothing else, on standard output"}},
        {"verbose", {nullptr, "Fold nothing: show every step of a trace, or every assignment with its reasons"}},
        {"break-at", {"STEP", "Run under gdb, and stop at that step in the frame of your own code"}},
        {"markdown", {nullptr, "Print Markdown"}},
        {"keep-going", {nullptr, "Go on after a violation, to see how often they come"}},
        {"cost", {nullptr, "Also time a write and a read on one thread alone"}},
        {"memory", {"4G", "Memory limit: K, M or G"}},
        {"spec",
         {"NAME", "register, queue, stack, set, counter, mutex or kv; by default the operations' names decide"}},
        {"all-orders", {nullptr, "Take all 2,187 four-slot variants"}},
        {"native", {nullptr, "Add a column from real threads on this machine; --time is then for each register (1s)"}},
        {"save", {"FILE", "Save the results, for --merge"}},
        {"merge", {"FILE", "Add saved results, from any machine", true}},
        {"out", {"DIR", "The campaign's folder"}},
        {"config", {"FILE", "TOML with the matrix and the expected verdicts"}},
        {"shard", {"I/N", "Run part I of N, counting from 0; the default in a Slurm array is the task's own"}},
        {"baseline", {"DIR", "An earlier campaign, whose findings are replayed first; may be repeated"}},
        {"junit", {"FILE", "Write JUnit XML"}}};
    for (const SizeField& field : size_fields) known[field.name] = {"N", field.meaning};
    return known;
  }();
  return options;
}

struct Command {
  const char* name;
  const char* job;
  /// As in the usage line: brackets if optional, and dots if there may be several. Empty for none.
  std::string operands;
  /// Separated by spaces.
  std::string options;
  ExitStatus (*run)(const Arguments&);
};

const std::vector<Command>& commands() {
  static const std::string sizes = " writes reads words writers readers threads operations";
  static const std::vector<Command> all{
      {"compare", "Registers against memory models. Start here: it needs no arguments", "[IMPL...]",
       "name models all-orders native save merge" + sizes +
           " property runs time seed max-steps jobs markdown html json",
       compare_command},
      {"list", "The registers and their expected verdicts", "[SOURCE...]", "json", list_command},
      {"fuzz", "Random executions; stops at the first violation and shrinks it", "IMPL",
       "name model seed runs time" + sizes +
           " beyond outcomes strategy property realtime invariants max-steps jobs verbose history html json",
       fuzz_command},
      {"replay", "Runs one execution again and explains it", "TOKEN_OR_FILE", "verbose break-at history html json",
       replay_token_command},
      {"explore", "Every execution within the bounds (3 writes x 3 reads x 2 words unless given)", "IMPL",
       "name model" + sizes +
           " outcomes runs time property realtime invariants max-steps jobs verbose history html json",
       explore_command},
      {"weaken", "All minimal memory orders that are still correct", "IMPL",
       "name models" + sizes + " runs time max-steps jobs verbose markdown json", weaken_command},
      {"repair", "The least stronger orders, or new fences, that make failing code pass (50s unless given)", "IMPL",
       "name models" + sizes + " runs time property max-steps jobs json", repair_command},
      {"stress", "Real threads, checked as they run (5s unless given)", "IMPL",
       "name seed runs time" + sizes + " property realtime keep-going cost jobs history html json", stress_command},
      {"check", "Checks history files; - is standard input", "FILE...",
       "spec time memory property realtime jobs html json", check_command},
      {"litmus", "The final states of herd7 C litmus tests", "FILE...", "models time jobs json", litmus_command},
      {"prove", "Checks the paper's invariants, or lists those that a register breaks", "[IMPL]",
       "writes reads markdown json", prove_command},
      {"campaign run", "Long, resumable fuzzing (60s unless given)", "[IMPL...]",
       "name out config seed runs time shard baseline models strategy" + sizes +
           " realtime max-steps jobs junit html json",
       campaign_run_command},
      {"campaign report", "The merged results of campaign folders", "DIR...", "junit html json",
       campaign_report_command}};
  return all;
}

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

bool takes_sources(const Command& command) {
  return command.options.starts_with("name") || command.run == replay_token_command || command.run == list_command ||
         command.run == campaign_report_command;
}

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
  CLI::App app(
      "Tests concurrent C and C++ programs and registers under simulated memory models and on real threads, and checks "
      "histories.",
      "slotcheck");
  app.allow_extras()->require_subcommand(0, 1)->set_version_flag("--version", "slotcheck " SLOTCHECK_VERSION);
  app.footer(
      "Try:  slotcheck compare\n      slotcheck fuzz fourslot-acqrel --model x86\n      slotcheck fuzz my_test.cpp "
      "--model arm -- -Iinclude\n"
      "Exit status: 0 no violation, 1 violation, 2 bad usage or input, 3 undecided within the limits.");
  CLI::App* campaign = nullptr;
  std::vector<CLI::App*> parsers;
  for (const Command& command : commands()) {
    const std::vector<std::string> parts = split(command.name, ' ');
    if (parts.size() > 1 && campaign == nullptr)
      campaign = app.add_subcommand(parts.front(), "Long, resumable fuzzing (run), and its merged results (report)");
    parsers.push_back((parts.size() > 1 ? campaign : &app)->add_subcommand(parts.back(), command.job));
    parsers.back()->footer(
        takes_sources(command)
            ? "Arguments that end in .c, .cc, .cpp or .cxx are compiled, with the flags that follow --."
            : "");
    declare(*parsers.back(), command, arguments);
  }
  try {
    app.parse(static_cast<int>(words.size()) + 1, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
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
