#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/analysis/weaken.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/order_question.hpp>
#include <slotcheck/harness/report/proposal_report.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::cli {
namespace {

Json json_of(const Weakening& weakening, const MinimalAssignment& assignment) {
  std::vector<Json> obstacles;
  for (const MinimalAssignment::Obstacle& obstacle : assignment.obstacles) {
    const AtomicSite& site = weakening.sites[obstacle.site];
    obstacles.push_back(Json::object()
                            .add("site", site.info.label())
                            .add("index", obstacle.site)
                            .add("order", name_of(site.order_for(obstacle.weaker_letter)))
                            .add("model", name_of(obstacle.model))
                            .add("verdict", name_of(obstacle.failure.verdict))
                            .add("violations", obstacle.failure.violations)
                            .add("token", obstacle.failure.token));
  }
  Json json = Json::object().add("letters", assignment.letters).add("cannot_weaken", obstacles);
  assignment.proposal.trial.decision.bounds.add_to(json);
  return json.add("changes", changes_json(assignment.proposal));
}

Json json_of(const OrderQuestion& question, Weakening weakening) {
  std::ranges::sort(weakening.minimal, {}, &MinimalAssignment::letters);
  std::vector<std::string> minimal;
  std::vector<Json> assignments;
  std::vector<Json> unproved;
  for (const MinimalAssignment& assignment : weakening.minimal) {
    if (assignment.is_proved()) minimal.push_back(assignment.letters);
    (assignment.is_proved() ? assignments : unproved).push_back(json_of(weakening, assignment));
  }
  std::vector<Json> sites;
  for (const AtomicSite& site : weakening.sites) {
    sites.push_back(Json::object()
                        .add("site", site.info.label())
                        .add("file", site.info.file)
                        .add("line", site.info.line)
                        .add("kind", name_of(site.kind))
                        .add("order", name_of(site.written_order)));
  }
  Json json = question.json().add("minimal", minimal).add("complete", weakening.is_complete).add("unproved", unproved);
  json.add("sites", sites).add("assignments", assignments).add("warnings", warnings_so_far());
  const Decision& failure = weakening.strongest_failure;
  return failure.token.empty() ? json : json.add("violations", failure.violations).add("token", failure.token);
}

Table table_of(const Arguments& arguments, const Weakening& weakening, const MinimalAssignment& assignment) {
  Table table{{{"site", "access", "written", "needs", "one step weaker", "to see why"}}};
  for (std::size_t at = 0; at < weakening.sites.size(); ++at) {
    const AtomicSite& site = weakening.sites[at];
    table.rows.push_back({site.info.name.empty() ? site.info.place() : site.info.name + " " + site.info.place(),
                          std::string(name_of(site.kind)), std::string(name_of(site.written_order)),
                          std::string(name_of(site.order_for(assignment.letters[at]))), "", ""});
    for (const MinimalAssignment::Obstacle& obstacle : assignment.obstacles) {
      if (obstacle.site != at) continue;
      if (!table.rows.back()[4].empty()) table.rows.emplace_back(6);
      const Decision& failure = obstacle.failure;
      table.rows.back()[4] =
          fmt::format("{}: {}", name_of(site.order_for(obstacle.weaker_letter)),
                      failure.violations.empty() ? "undecided" : name_of(failure.violations.first()));
      if (!failure.token.empty()) table.rows.back()[5] = replay_command(arguments, failure.token);
    }
  }
  return table;
}

void print_weakening(const Arguments& arguments, const OrderQuestion& question, const Weakening& weakening,
                     bool has_tables) {
  constexpr std::size_t most_without_tables = 3;
  const bool is_markdown = arguments.has("markdown");
  const auto paragraph = [&](const std::string& text) {
    print((is_markdown ? markdown_escaped(text) : printable(text)) + "\n\n");
  };
  paragraph(fmt::format("{} under {} (simulated): {} for its {}.", question.scenario.info.name, question.model_names,
                        counted(weakening.minimal.size(), "minimal assignment"),
                        counted(weakening.sites.size(), "atomic site")));
  if (const Decision& failure = weakening.strongest_failure; !failure.token.empty()) {
    paragraph(fmt::format("It breaks {} even with seq_cst everywhere: {}", joined(failure.violations),
                          replay_command(arguments, failure.token)));
  }
  const std::size_t shown =
      has_tables ? weakening.minimal.size() : std::min(weakening.minimal.size(), most_without_tables);
  for (const MinimalAssignment& assignment : std::span(weakening.minimal).first(shown)) {
    const std::string extent = extent_of(assignment.proposal.trial);
    if (has_tables) {
      paragraph(fmt::format("{} {}.", assignment.letters.empty() ? "It" : assignment.letters, extent));
      const Table table = table_of(arguments, weakening, assignment);
      if (!weakening.sites.empty()) print((is_markdown ? table.as_markdown() : table.as_text("  ")) + '\n');
    } else if (assignment.proposal.changes.empty()) {
      paragraph(fmt::format("  As it is written, nothing can be weaker. It {}.", extent));
    } else {
      print(fmt::format("{}  Then it {}.\n\n", changes_text(assignment.proposal), extent));
    }
  }
  if (!weakening.is_complete)
    paragraph("Some assignments were undecided within the budget, so others may be correct too.");
  if (!has_tables && shown != 0) print_line("--verbose shows every assignment, and why no order in it can be weaker.");
}

}  // namespace

ExitStatus weaken_command(const Arguments& arguments) {
  OrderQuestion question(arguments);
  // Sizes bound the searches of a register. Those of other code may be of any length.
  Budget& budget = question.plan.budget;
  if (!budget.time && !budget.runs && question.scenario.info.kind != "register") budget.time = default_order_time;
  const bool has_tables = arguments.has("verbose") || arguments.has("markdown");
  catch_interrupts();
  const Weakening weakening = weaken(question.scenario, question.models, question.plan,
                                     has_tables || arguments.has("json") ? Obstacles::listed : Obstacles::left_out,
                                     ProgressLine("candidate").listener());
  arguments.has("json") ? print_json(json_of(question, weakening))
                        : print_weakening(arguments, question, weakening, has_tables);
  return weakening.is_complete ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace slotcheck::cli
