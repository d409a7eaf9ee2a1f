#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/campaign/run.hpp>
#include <slotcheck/harness/campaign/slurm.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/report/campaign_report.hpp>
#include <slotcheck/harness/stress/measure.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

using campaign::most_shards;
using campaign::Shard;

Shard parse_shard(const std::string& text) {
  const std::vector<std::string> parts = split(text, '/');
  if (parts.size() != 2) throw Error(fmt::format("--shard must be I/N, such as 0/4, not \"{}\"", text));
  const auto count = static_cast<std::uint32_t>(parse_number("the N of --shard I/N", parts[1], 1, most_shards));
  return {
      static_cast<std::uint32_t>(parse_number("the I of --shard I/N, which counts from 0,", parts[0], 0, count - 1)),
      count};
}

/// The command line overrides the file.
campaign::Config config_from(const Arguments& arguments) {
  campaign::Config config;
  if (const std::optional<std::string> path = arguments.text("config"))
    config = campaign::Config::parse(arguments.config_text(), *path, true);
  config.sources = arguments.sources;
  if (!arguments.operands.empty()) config.scenarios.clear();
  for (const std::string& name : arguments.operands) {
    if (std::count(config.scenarios.begin(), config.scenarios.end(), name) == 0) config.scenarios.push_back(name);
  }
  config.models = arguments.models_or(config.models);
  if (arguments.has("strategy")) config.strategies = {arguments.strategy()};
  if (!arguments.sizes().as_options().empty()) config.sizes = {arguments.sizes()};
  if (arguments.has("max-steps")) config.step_limit = arguments.rules().step_limit;
  config.realtime |= arguments.has("realtime");
  config.complete();
  return config;
}

ExitStatus deliver_summary(const Arguments& arguments, const campaign::Summary& summary, bool is_complete) {
  print((arguments.has("json") ? campaign::json_report : campaign::text_report)(summary, arguments.program));
  if (const std::optional<std::string> path = arguments.text("junit"))
    write_text_file(*path, campaign::junit_report(summary, arguments.program));
  if (const std::optional<std::string> path = arguments.text("sarif"))
    write_text_file(*path, campaign::sarif_report(summary, arguments.program));
  if (const std::optional<std::string> path = arguments.text("html"))
    write_text_file(*path, campaign::html_report(summary, arguments.program));
  if (summary.differs_from_expected()) return ExitStatus::violation;
  const bool has_untried = std::any_of(summary.cells.begin(), summary.cells.end(),
                                       [](const campaign::CellSummary& cell) { return cell.is_untried_known_bug(); });
  return is_complete && !has_untried ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace

ExitStatus campaign_run_command(const Arguments& arguments) {
  const std::optional<std::string> folder = arguments.text("out");
  if (!folder) throw Error("campaign run needs --out DIR, the folder for its results");
  campaign::Plan plan{*folder, config_from(arguments),    arguments.seed(), random_seed(), arguments.budget(),
                      {},      arguments.all("baseline"), arguments.jobs(), measure};
  if (const std::optional<std::string> shard = arguments.text("shard")) {
    plan.shard = parse_shard(*shard);
  } else if (const std::optional<campaign::SlurmTask> task = campaign::slurm_task(*folder)) {
    // Every task of an array runs the same command, so each needs a folder of its own and all need one seed.
    plan.shard = task->shard;
    plan.folder += fmt::format("/shard-{}", task->shard.index);
    plan.fallback_seed = task->job.value_or(plan.fallback_seed);
  }
  catch_interrupts();
  const campaign::Summary summary = campaign::summarise({campaign::run(plan, ProgressLine("execution").listener())});
  return deliver_summary(arguments, summary, summary.unfinished_shards.empty());
}

ExitStatus campaign_report_command(const Arguments& arguments) {
  const campaign::Summary summary = campaign::summarise(campaign::load_campaigns(arguments.operands));
  return deliver_summary(arguments, summary, summary.is_whole());
}

}  // namespace slotcheck::cli
