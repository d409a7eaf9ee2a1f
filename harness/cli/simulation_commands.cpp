// fuzz, replay and explore, which all end in the story of one execution or in a pass.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <utility>

#include <slotcheck/checker/write_history.hpp>
#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/fuzz.hpp>
#include <slotcheck/harness/analysis/shrink.hpp>
#include <slotcheck/harness/cli/break_at.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/cli/outcomes.hpp>
#include <slotcheck/harness/cli/source_operands.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/report/sarif.hpp>
#include <slotcheck/harness/report/story_report.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/files.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck::cli {
namespace {

constexpr Seconds default_program_time{10};

/// One result in both forms.
struct Report {
  Report(const Scenario& scenario, const Rules& rules, Verdict outcome, std::uint64_t executions,
         std::optional<Story> failure)
      : verdict(outcome),
        story(std::move(failure)),
        title(headline(scenario.info.name, rules.model, verdict, story ? story->violations : PropertySet{})),
        remarks(scenario.remarks()) {
    json.add("impl", scenario.info.name).add("model", name_of(rules.model)).add("verdict", name_of(verdict));
    json.add("violations", story && verdict == Verdict::fail ? story->violations : PropertySet{})
        .add("executions", executions);
    if (story && verdict == Verdict::unknown)
      doubt = "An execution failed, but that is no verdict: " + scenario.doubt_about_failures() + ".";
  }

  Verdict verdict;
  std::optional<Story> story;
  std::string title;
  std::string doubt;
  std::vector<std::string> remarks;
  /// Printed after the title, and after the story.
  std::vector<std::string> details;
  std::vector<std::string> hints;
  Json json = Json::object();
};

/// What picks the scenario on a command line, after a space. A program's sources are enough.
std::string selector_of(const Arguments& arguments, const Scenario& scenario) {
  const bool needs_name = scenario.info.kind != "program" || scenario.info.has_other_orders;
  return needs_name ? " " + arguments.sources.selector_of(scenario.info.name) : "";
}

void write_files(const Arguments& arguments, const Report& report, const std::string& replay) {
  if (const std::optional<std::string> path = arguments.text("html")) {
    std::string html;
    for (const std::string& line : report.details) html += element("p", line, "soft");
    write_text_file(*path, html_page(report.title, html + (report.story ? story_html(*report.story, replay) : "")));
  }
  if (const std::optional<std::string> path = arguments.text("sarif")) {
    // One command may test several scenarios, and the file has them all.
    static SarifLog log;
    if (report.story) log.add(*report.story, replay, report.verdict == Verdict::fail);
    write_text_file(*path, log.text());
  }
  const std::optional<std::string> path = arguments.text("history");
  if (path && !report.story) warn(fmt::format("no execution failed, so {} is not written", *path));
  if (path && report.story && !report.story->operations)
    warn(fmt::format("a program has no history of operations, so {} is not written", *path));
  if (path && report.story && report.story->operations)
    write_text_file(*path, format_history_settings(report.story->operations->history) +
                               format_history_operations(report.story->operations->history));
}

std::string repair_command_for(const Arguments& arguments, const Story& story) {
  return fmt::format("{} repair{} --model {}{}", arguments.program,
                     selector_of(arguments, find_scenario(story.reproducer.scenario)),
                     name_of(story.reproducer.rules.model), arguments.sources.as_text());
}

ExitStatus deliver(const Arguments& arguments, Report& report) {
  if (!report.doubt.empty()) {
    report.details.insert(report.details.begin(), report.doubt);
    report.json.add("doubt", report.doubt);
  }
  if (!report.story) report.details.insert(report.details.end(), report.remarks.begin(), report.remarks.end());
  if (!report.story && !report.remarks.empty()) report.json.add("remarks", report.remarks);
  if (!report.story) note_lone_property(arguments.rules(), report.details, report.json);
  const std::string token = report.story ? token_or_file(report.story->token) : "";
  const std::string replay = arguments.program + " replay " + shell_quoted(token) + arguments.sources.as_text();
  if (arguments.has("json")) {
    if (report.story && token != report.story->token) report.json.add("token_file", token);
    report.json.add("warnings", warnings_so_far());
    if (report.story) add_story(report.json, *report.story);
    print_json(report.json);
  } else {
    print_line(report.title);
    for (const std::string& line : report.details) print_line(line);
    const Detail detail = arguments.has("verbose") ? Detail::full : Detail::folded;
    if (report.story)
      print('\n' + story_text(*report.story, detail) + "\nTo see it again: " + printable(replay) + '\n');
    for (const std::string& line : report.hints) print_line(line);
    if (report.story && report.story->lacks_ordering)
      print_line("To mend it:      " + repair_command_for(arguments, *report.story));
  }
  write_files(arguments, report, replay);
  return exit_status_of(report.verdict);
}

Rules checked_rules(const Arguments& arguments, const Scenario& scenario) {
  const Rules rules = arguments.rules();
  warn_of_idle_checks(rules, arguments.sizes(), {rules.model});
  const std::optional<std::uint32_t> words = arguments.sizes().words;
  const std::optional<std::uint32_t> fitting = scenario.sizes_of(scenario.workload_of(arguments.sizes(), 1)).words;
  if (words && fitting && fitting != words)
    warn(fmt::format("{} is not built for {}, so it gets {}", scenario.info.name, counted(*words, "word"), *fitting));
  return rules;
}

Verdict trusted(Verdict verdict, const Scenario& scenario) {
  return verdict == Verdict::fail && !scenario.doubt_about_failures().empty() ? Verdict::unknown : verdict;
}

bool has_sizes(const Scenario& scenario) { return !scenario.sizes_of(scenario.workload_of({}, 1)).empty(); }

std::string size_of(const Story& story) {
  if (!story.sizes.empty()) return story.sizes.describe();
  return fmt::format("{} of {}", counted(story.steps.size() + story.omitted_steps, "step"),
                     counted(story.threads.size(), "thread"));
}

/// A token says which program it is for, so one that is given others can say so.
const Scenario& scenario_of_token(const Reproducer& reproducer, const Arguments& arguments) {
  const std::string base = reproducer.scenario.substr(0, reproducer.scenario.rfind(':'));
  const std::vector<std::string> own = chosen_names(arguments);
  const bool is_own =
      std::count(own.begin(), own.end(), reproducer.scenario) + std::count(own.begin(), own.end(), base) != 0;
  if (!arguments.sources.empty() && !is_own)
    throw Error(
        fmt::format("the token is for {}, but these sources are {}", reproducer.scenario, fmt::join(own, ", ")));
  if (reproducer.workload.version != 1 && !is_own) {
    throw Error(own.empty()
                    ? fmt::format("the token is for {}; give its sources after the token, with the same flags, or use "
                                  "the program that was built from them",
                                  reproducer.scenario)
                    : fmt::format("the token is for {}, which this program does not have", reproducer.scenario));
  }
  return find_scenario(reproducer.scenario);
}

std::optional<Story> story_if(const Scenario& scenario, const std::optional<Reproducer>& failure) {
  return failure ? std::optional(tell(scenario, *failure)) : std::nullopt;
}

/// The same command, with the seed that failed in place of the budget.
std::string seed_command(const Arguments& arguments, const Scenario& scenario, std::uint64_t seed) {
  std::string command = arguments.program + " fuzz" + selector_of(arguments, scenario) + arguments.sizes().as_options();
  for (const char* option :
       {"model", "strategy", "beyond", "property", "max-steps", "realtime", "invariants", "outcomes"}) {
    if (arguments.has(option))
      command += std::string(" --") + option + (arguments.all(option).empty() ? "" : " " + *arguments.text(option));
  }
  return fmt::format("{} --seed {} --runs 1{}", command, seed, arguments.sources.as_text());
}

}  // namespace

ExitStatus fuzz_command(const Arguments& arguments) {
  const Scenario& scenario = find_scenario(arguments.operands.front());
  FuzzPlan plan{checked_rules(arguments, scenario),       arguments.sizes(),  arguments.strategy(),
                arguments.seed().value_or(random_seed()), arguments.budget(), arguments.jobs()};
  plan.beyond = static_cast<std::uint32_t>(arguments.number("beyond", 0, 64).value_or(0));
  // One execution of a program may be of any length.
  if (!plan.budget.runs && !plan.budget.time && !has_sizes(scenario))
    plan.budget = {default_fuzz_runs, default_program_time};
  Outcomes outcomes;
  outcomes.watch(arguments, scenario, plan);
  catch_interrupts();
  const FuzzOutcome outcome = fuzz(scenario, plan, ProgressLine("execution").listener());

  Report report(scenario, plan.rules, trusted(outcome.failure ? Verdict::fail : Verdict::pass, scenario),
                outcome.executions, story_if(scenario, outcome.failure));
  outcomes.add_to(arguments, report.hints, report.json);
  report.json.add("seed", std::to_string(outcome.failure ? outcome.failing_seed : plan.first_seed))
      .add("first_seed", std::to_string(plan.first_seed));
  if (outcome.failure) {
    report.details = {fmt::format("Found in execution {} from seed {}, and shrunk to {}.", grouped(outcome.executions),
                                  plan.first_seed, size_of(*report.story))};
    report.hints.insert(report.hints.begin(),
                        "From its seed:   " + seed_command(arguments, scenario, outcome.failing_seed));
    return deliver(arguments, report);
  }
  report.details = {fmt::format(
      "{} from seed {} in {:.2f} s ({} a second), with about {}.{}", counted(outcome.executions, "random execution"),
      plan.first_seed, outcome.elapsed.count(), rate_text(outcome.executions, outcome.elapsed),
      counted(outcome.behaviours, "distinct behaviour"), is_interrupted() ? " Interrupted." : "")};
  note_unchecked_races(scenario, plan.rules, report.details);
  if (!outcome.largest.empty()) {
    report.details.push_back(fmt::format("The largest sizes tried: {}.", outcome.largest.describe()));
    Json largest = Json::object();
    outcome.largest.add_to(largest);
    report.json.add("largest", largest);
  }
  report.json.add("behaviours", outcome.behaviours)
      .add("seconds", outcome.elapsed.count())
      .add("interrupted", is_interrupted());
  if (plan.rules.model == Model::x86) report.json.add("realtime", outcome.late_executions);
  if (outcome.late_executions != 0) {
    report.details.push_back(fmt::format("In {} a read was stale by the clock alone, which fails only with --realtime.",
                                         grouped(outcome.late_executions)));
  }
  return deliver(arguments, report);
}

ExitStatus replay_token_command(const Arguments& arguments) {
  const std::string& operand = arguments.operands.front();
  std::error_code ignored;
  const bool is_file = operand == "-" || operand.ends_with(".token") || operand.find('/') != std::string::npos ||
                       std::filesystem::exists(operand, ignored);
  const Reproducer reproducer = parse_token(is_file ? read_text_file(operand) : operand);
  const Scenario& scenario = scenario_of_token(reproducer, arguments);
  Report report(scenario, reproducer.rules, Verdict::fail, 1, tell(scenario, reproducer));
  if (arguments.has("break-at")) return break_at_step(arguments, scenario, *report.story);
  report.details = {capitalised(size_of(*report.story)) + "."};
  return deliver(arguments, report);
}

ExitStatus explore_command(const Arguments& arguments) {
  const Scenario& scenario = find_scenario(arguments.operands.front());
  ExplorePlan plan{checked_rules(arguments, scenario), scenario.workload_of(arguments.sizes(), 3), arguments.budget(),
                   std::nullopt, arguments.jobs()};
  Outcomes outcomes;
  outcomes.watch(arguments, scenario, plan);
  catch_interrupts();
  ExploreOutcome outcome = explore(scenario, plan, ProgressLine("execution").listener());
  if (outcome.failure) outcome.failure = shrink(scenario, *outcome.failure);

  Report report(scenario, plan.rules, trusted(outcome.verdict, scenario), outcome.executions,
                story_if(scenario, outcome.failure));
  outcomes.add_to(arguments, report.hints, report.json);
  if (outcome.failure) {
    report.details = {fmt::format("Found within {}, and shrunk to {}.", counted(outcome.executions, "execution"),
                                  size_of(*report.story))};
    return deliver(arguments, report);
  }
  const std::uint64_t complete = outcome.executions - outcome.dead_ends;
  report.details = {
      fmt::format("{} {}: {} and {} in {:.2f} s.",
                  outcome.verdict == Verdict::pass ? "Every execution of" : "The search did not finish for",
                  scenario.sizes_of(plan.workload).describe(), counted(complete, "execution"),
                  counted(outcome.dead_ends, "dead end"), outcome.elapsed.count())};
  note_unchecked_races(scenario, plan.rules, report.details);
  if (outcome.has_cut_spin_loops)
    report.details.push_back(
        fmt::format("Loops that saw nothing new for {} steps were taken to wait.", ReducedSearch::spin_steps));
  if (outcome.has_missed_late_loads)
    report.details.push_back(fmt::format(
        "Load buffering is not covered in full: the search follows at most {} overtaken loads in an execution, each "
        "of at most 8 bytes and within 255 accesses of the store that overtakes it.",
        LateLoads::most));
  for (const std::string& caveat : scenario.search_caveats(plan.workload)) report.details.push_back(caveat);
  report.json.add("complete_executions", complete)
      .add("seconds", outcome.elapsed.count())
      .add("cut_spin_loops", outcome.has_cut_spin_loops)
      .add("missed_load_buffering", outcome.has_missed_late_loads);
  scenario.sizes_of(plan.workload).add_to(report.json);
  return deliver(arguments, report);
}

}  // namespace slotcheck::cli
