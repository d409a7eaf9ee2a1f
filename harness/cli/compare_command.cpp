#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/registers/built_ins.hpp>
#include <slotcheck/harness/report/comparison.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/report/story_report.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/stress/measure.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

using Cells = std::vector<Comparison::Cell>;
/// More than a person would count, or pick a token from.
constexpr std::size_t most_listed_cells = 100;

std::vector<std::string> scenarios_to_compare(const Arguments& arguments) {
  std::vector<std::string> names = arguments.operands;
  for (const std::string& name : names) find_scenario(name);
  if (arguments.has("all-orders")) {
    if (arguments.has("native"))
      throw Error("--native with --all-orders would take hours; name the variants to measure");
    for (const std::string& name : four_slot_variant_names()) names.push_back(name);
  }
  const bool only_merges = arguments.has("merge") && !arguments.has("native");
  return names.empty() && !only_merges ? default_scenario_names(&ScenarioInfo::is_compared_by_default) : names;
}

Comparison gather(const Arguments& arguments) {
  Comparison comparison;
  for (const std::string& path : arguments.all("merge")) comparison.add_saved(path);
  const std::vector<std::string> names = scenarios_to_compare(arguments);
  std::vector<Model> models = arguments.models_or({usual_models.begin(), usual_models.end()});
  DecisionPlan plan{arguments.rules(), arguments.sizes(), arguments.budget(), arguments.jobs(),
                    !arguments.has("all-orders")};
  warn_of_idle_checks(plan.rules, plan.sizes, models);
  const bool is_native = arguments.has("native");
  const Seconds stress_time =
      is_native ? std::exchange(plan.budget.time, std::nullopt).value_or(Seconds(1)) : Seconds();
  // A measurement is always held against its own model.
  if (const auto own = Machine::here().model(); is_native && own && std::count(models.begin(), models.end(), *own) == 0)
    models.push_back(*own);

  std::vector<Question> questions;
  for (const std::string& name : names) {
    for (const Model model : models) questions.push_back({name, model});
  }
  catch_interrupts();
  const std::vector<Decision> decisions = decide(questions, plan);
  for (std::size_t at = 0; at < questions.size(); ++at) comparison.add(questions[at], decisions[at]);
  for (const std::string& name : names) {
    if (is_native && !is_interrupted())
      comparison.add(measure(find_scenario(name), stress_time, arguments.seed().value_or(random_seed())));
  }
  return comparison;
}

std::vector<std::string> pass_counts(const Cells& cells) {
  std::map<Model, std::multiset<Verdict>> columns;
  for (const auto& [question, decision] : cells) columns[question.model].insert(decision.verdict);
  std::vector<std::string> lines;
  for (const auto& [model, verdicts] : columns) {
    const std::size_t unknown = verdicts.count(Verdict::unknown);
    lines.push_back(fmt::format("{}: {} of {} pass{}.", name_of(model), grouped(verdicts.count(Verdict::pass)),
                                grouped(verdicts.size()), unknown == 0 ? "" : "; " + grouped(unknown) + " unknown"));
  }
  lines.emplace_back("No cell is inferred from another.");
  return lines;
}

std::string title_of(const Comparison::Cell& cell) {
  return headline(cell.question.scenario, cell.question.model, Verdict::fail, cell.decision.violations);
}
Story story_in(const Comparison::Cell& cell) {
  return tell(find_scenario(cell.question.scenario), parse_token(cell.decision.token));
}

void print_text(const Arguments& arguments, const Comparison& comparison, const std::vector<std::string>& notes,
                const Cells& failures) {
  print(comparison.table().as_text() + '\n');
  for (const std::string& line : notes) print_line(line);
  if (failures.empty()) return;
  print("\nTo see a failure step by step:\n");
  for (const Comparison::Cell& cell : failures) print_line("  " + replay_command(arguments, cell.decision.token));
  // Someone who has typed nothing else is new here, and should see what a failure looks like.
  if (arguments.words.size() == 1)
    print('\n' + printable(title_of(failures.front())) + "\n\n" + story_text(story_in(failures.front())));
}

void print_markdown(const Arguments& arguments, const Comparison& comparison, const std::vector<std::string>& notes,
                    const Cells& failures) {
  print(comparison.table().as_markdown() + '\n');
  for (const std::string& line : notes) print("- " + markdown_escaped(line) + '\n');
  if (!failures.empty()) print("\nTo see a failure step by step:\n\n");
  for (const Comparison::Cell& cell : failures) print_line("    " + replay_command(arguments, cell.decision.token));
}

std::string page_of(const Arguments& arguments, const Comparison& comparison, const std::vector<std::string>& notes,
                    const Cells& failures) {
  std::string html = comparison.table().as_html();
  for (const std::string& line : notes) html += element("p", line, line.starts_with("!!!") ? "fail" : "soft");
  for (const Comparison::Cell& cell : failures) {
    try {
      html += folded(title_of(cell), story_html(story_in(cell), replay_command(arguments, cell.decision.token)),
                     &cell == &failures.front());
    } catch (const Error& error) {
      html += folded(title_of(cell), element("p", std::string("This program cannot draw it: ") + error.what()), false);
    }
  }
  return html_page("slotcheck compare", html);
}

}  // namespace

ExitStatus compare_command(const Arguments& arguments) {
  const Comparison comparison = gather(arguments);
  const Cells cells = comparison.cells();
  Cells failures;
  std::copy_if(cells.begin(), cells.end(), std::back_inserter(failures),
               [](const Comparison::Cell& cell) { return !cell.decision.token.empty(); });
  std::vector<std::string> notes = comparison.legend();
  if (cells.size() > most_listed_cells) {
    for (const std::string& line : pass_counts(cells)) notes.push_back(line);
  }
  if (failures.size() > most_listed_cells) {
    notes.emplace_back("--json gives a token for each failure.");
    failures.clear();
  }
  for (const std::string& alarm : comparison.alarms()) {
    notes.push_back(alarm);
    complain(alarm);
  }

  if (const std::optional<std::string> path = arguments.text("save")) write_text_file(*path, comparison.json_lines());
  if (arguments.has("json")) {
    print(comparison.json_lines());
  } else {
    (arguments.has("markdown") ? print_markdown : print_text)(arguments, comparison, notes, failures);
  }
  if (const std::optional<std::string> path = arguments.text("html"))
    write_text_file(*path, page_of(arguments, comparison, notes, failures));
  const bool has_unknown = std::any_of(cells.begin(), cells.end(), [](const Comparison::Cell& cell) {
    return cell.decision.verdict == Verdict::unknown;
  });
  return has_unknown ? ExitStatus::undecided : ExitStatus::no_violation;
}

}  // namespace slotcheck::cli
