#include <fmt/format.h>
#include <fmt/ranges.h>

#include <slotcheck/harness/analysis/weaken.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/report/story_report.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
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
  assignment.bounds.add_to(json);
  return json;
}

Json json_of(const Scenario& scenario, const std::string& models, const Weakening& weakening) {
  std::vector<std::string> minimal;
  std::vector<Json> assignments;
  for (const MinimalAssignment& assignment : weakening.minimal) {
    minimal.push_back(assignment.letters);
    assignments.push_back(json_of(weakening, assignment));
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
  Json json = Json::object()
                  .add("impl", scenario.info.name)
                  .add("model", models)
                  .add("minimal", minimal)
                  .add("complete", weakening.is_complete);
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

void print_weakening(const Arguments& arguments, const Scenario& scenario, const std::string& models,
                     const Weakening& weakening) {
  const bool is_markdown = arguments.has("markdown");
  const auto paragraph = [&](const std::string& text) {
    print((is_markdown ? markdown_escaped(text) : printable(text)) + "\n\n");
  };
  paragraph(fmt::format("{} under {} (simulated): {} for its {}.", scenario.info.name, models,
                        counted(weakening.minimal.size(), "minimal assignment"),
                        counted(weakening.sites.size(), "atomic site")));
  if (const Decision& failure = weakening.strongest_failure; !failure.token.empty()) {
    paragraph(fmt::format("It breaks {} even with seq_cst everywhere: {}", joined(failure.violations),
                          replay_command(arguments, failure.token)));
  }
  for (const MinimalAssignment& assignment : weakening.minimal) {
    paragraph(fmt::format("{} passes every execution of {}.", assignment.letters.empty() ? "It" : assignment.letters,
                          assignment.bounds.describe()));
    const Table table = table_of(arguments, weakening, assignment);
    if (!weakening.sites.empty()) print((is_markdown ? table.as_markdown() : table.as_text("  ")) + '\n');
  }
  if (!weakening.is_complete)
    paragraph("Some assignments were undecided within the budget, so weaker ones may be correct too.");
}

}  // namespace

ExitStatus weaken_command(const Arguments& arguments) {
  const Scenario& scenario = find_scenario(arguments.operands.front());
  const std::vector<Model> models = arguments.models_or({portable_models.begin(), portable_models.end()});
  warn_of_idle_checks(arguments.rules(), arguments.sizes(), models);
  std::string names;
  for (const Model model : models) names += fmt::format("{}{}", names.empty() ? "" : ",", name_of(model));
  const Weakening weakening =
      weaken(scenario, models, {arguments.rules(), arguments.sizes(), arguments.budget(), arguments.jobs()});
  const bool has_default_models = !arguments.has("model") && !arguments.has("models");
  arguments.has("json")
      ? print_json(json_of(scenario, has_default_models ? "cpp" : names, weakening).add("models", split(names, ',')))
      : print_weakening(arguments, scenario, names, weakening);
  return weakening.is_complete ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace slotcheck::cli
