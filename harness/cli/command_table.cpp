#include <slotcheck/harness/cli/command_table.hpp>

#include <slotcheck/harness/cli/commands.hpp>

namespace slotcheck::cli {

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
        {"strategy", {"NAME", "random, pct, bursty, conflicts, pos, or the default, portfolio"}},
        {"property",
         {"A,B",
          "Look for these alone: race, integrity, coherence, freshness, realtime, linearisability, progress, "
          "invariant, "
          "memory or crash"}},
        {"name",
         {"NAME", "Take this one of the registers, objects and tests that the sources declare; may be repeated"}},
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
        {"sarif", {"FILE", "Write the findings as SARIF, which CI systems show on the source line"}},
        {"junit", {"FILE", "Write JUnit XML"}}};
    for (const SizeField& field : size_fields) known[field.name] = {"N", field.meaning};
    return known;
  }();
  return options;
}

const std::vector<Command>& commands() {
  static const std::string sizes = " writes reads words writers readers threads operations";
  static const std::vector<Command> all{
      {"compare", "Registers against memory models. Start here: it needs no arguments", "[IMPL...]",
       "name models all-orders native save merge" + sizes +
           " property runs time seed max-steps jobs markdown html json",
       compare_command},
      {"list", "The built-in registers and objects, or those of sources, and their expected verdicts", "[SOURCE...]",
       "json", list_command},
      {"fuzz", "Random executions; stops at the first violation and shrinks it", "IMPL",
       "name model seed runs time" + sizes +
           " beyond outcomes strategy property realtime invariants max-steps jobs verbose history sarif html json",
       fuzz_command},
      {"replay", "Runs one execution again and explains it", "TOKEN_OR_FILE",
       "verbose break-at history sarif html json", replay_token_command},
      {"explore", "Every execution within the bounds (3 writes x 3 reads x 2 words unless given)", "IMPL",
       "name model" + sizes +
           " outcomes runs time property realtime invariants max-steps jobs verbose history sarif html json",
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
           " realtime max-steps jobs junit sarif html json",
       campaign_run_command},
      {"campaign report", "The merged results of campaign folders", "DIR...", "junit sarif html json",
       campaign_report_command}};
  return all;
}

bool takes_sources(const Command& command) {
  return command.options.starts_with("name") || command.run == replay_token_command || command.run == list_command ||
         command.run == campaign_report_command;
}

}  // namespace slotcheck::cli
