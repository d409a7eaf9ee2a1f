#include <slotcheck/harness/campaign/run.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/campaign/lanes.hpp>
#include <slotcheck/harness/campaign/proofs.hpp>
#include <slotcheck/harness/campaign/summary.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck::campaign {
namespace {

/// Replays the earlier findings that this campaign's matrix covers. Of the others it can say nothing.
std::map<FindingKey, Recheck> recheck_baseline(const Plan& plan) {
  std::vector<ReportedFinding> earlier = summarise(load_campaigns(plan.baseline_folders)).findings;
  const Config& config = plan.config;
  std::erase_if(earlier, [&](const ReportedFinding& finding) {
    return std::count(config.scenarios.begin(), config.scenarios.end(), finding.key.scenario) == 0 ||
           std::count(config.models.begin(), config.models.end(), finding.key.model) == 0;
  });
  const auto sites = map_in_workers(plan.jobs, earlier.size(), [&](std::size_t task) -> std::string {
    if (earlier[task].token.empty()) return "";
    try {
      return tell(find_scenario(earlier[task].key.scenario), parse_token(earlier[task].token)).site;
    } catch (const StaleToken&) {
      return "";
    }
  });
  std::map<FindingKey, Recheck> baseline;
  for (std::size_t task = 0; task < earlier.size(); ++task) {
    const ReportedFinding& finding = earlier[task];
    baseline[finding.key] = {finding.token, finding.sentence,
                             sites[task] == "" ? std::nullopt : std::optional(sites[task].value_or(finding.key.site))};
  }
  return baseline;
}

Record new_record(const Plan& plan) {
  // Enough for any number of cores, whatever machine resumes the campaign.
  constexpr std::size_t least_lanes = 256;
  Record record;
  record.config = plan.config;
  record.seed = plan.seed.value_or(plan.fallback_seed);
  record.runs = plan.budget.runs;
  record.shard = plan.shard;
  record.architecture = Machine::here().label();
  record.lanes.resize(record.cell_count() * (least_lanes / record.cell_count() + 1));
  record.has_baseline = !plan.baseline_folders.empty();
  if (record.has_baseline) record.baseline = recheck_baseline(plan);
  return record;
}

/// The default used to be the registers alone.
bool is_earlier_default(const Config& saved, const Config& now) {
  std::vector<std::string> registers = now.scenarios;
  std::erase_if(registers, [](const std::string& name) { return find_scenario(name).info.kind != "register"; });
  return saved.scenarios == registers;
}

void require_same(const Record& record, const Plan& plan) {
  std::string difference;
  if (record.has_baseline == plan.baseline_folders.empty())
    difference = record.has_baseline ? "it has a baseline" : "it has no baseline";
  if (record.runs != plan.budget.runs)
    difference = record.runs ? fmt::format("it has --runs {}", *record.runs) : "it has no --runs";
  if (plan.seed && *plan.seed != record.seed) difference = fmt::format("it has --seed {}", record.seed);
  if (record.shard != plan.shard) difference = fmt::format("it is shard {}/{}", record.shard.index, record.shard.count);
  Config wanted = plan.config;
  if (wanted.has_default_scenarios && wanted.sources.empty() && is_earlier_default(record.config, wanted)) {
    if (wanted.stress_scenarios == wanted.scenarios) wanted.stress_scenarios = record.config.scenarios;
    wanted.scenarios = record.config.scenarios;
  }
  if (!record.config.runs_the_same_as(wanted)) difference = "its registers, models, strategies or sizes differ";
  if (difference.empty()) return;
  throw Error(fmt::format(
      "{} holds a campaign with another configuration: {}. Resume it with the same command, or choose another --out",
      plan.folder, difference));
}

/// Samples grow further apart, so that a night needs a few hundred.
void add_sample(std::vector<Sample>& samples, const Sample& sample) {
  constexpr double least_growth = 1.04;
  if (samples.size() > 1 && samples.back().elapsed < least_growth * samples[samples.size() - 2].elapsed)
    samples.pop_back();
  samples.push_back(sample);
}

}  // namespace

SavedCampaign run(const Plan& plan, const ProgressListener& on_progress) {
  Store store(plan.folder);
  const std::optional<Record> saved = store.load();
  if (saved) require_same(*saved, plan);
  Record record = saved ? *saved : new_record(plan);
  for (auto& [scenario, verdicts] : record.config.expected) {
    if (plan.config.expected.contains(scenario)) verdicts = plan.config.expected.at(scenario);
  }
  record.time = plan.budget.time || plan.budget.runs ? plan.budget.time : default_campaign_time;
  saved ? store.save_unless_busy(record) : store.save(record);

  // Real threads go first and alone, since they need the cores to themselves.
  while (record.measurements.size() < record.config.stress_scenarios.size()) {
    const Scenario& scenario = find_scenario(record.config.stress_scenarios[record.measurements.size()]);
    const Measurement measurement =
        plan.measure(scenario, *record.config.stress_time, record.seed + record.shard.index);
    if (is_interrupted() && measurement.violations.empty()) break;
    record.measurements.push_back(measurement);
    store.save_unless_busy(record);
  }

  const Stopwatch stopwatch;
  const Seconds earlier = record.samples.back().elapsed;
  while (record.proofs_left() != 0 && !is_interrupted()) {
    add_proofs(record, plan.jobs);
    // However long the searches take on this machine, fuzzing keeps half of the time.
    record.samples.back().elapsed = std::min(earlier + stopwatch.elapsed(), record.time.value_or(Seconds::max()) / 2);
    store.save_unless_busy(record);
  }

  LaneRunner lanes(record, plan.jobs);
  const Seconds offset = record.samples.back().elapsed - stopwatch.elapsed();
  // A kill loses one stretch at most. The first are short, to give the curve of behaviours its start.
  for (Seconds stretch(0.05); !record.is_finished() && !is_interrupted();
       stretch = std::min(1.5 * stretch, Seconds(2))) {
    Sample sample = record.samples.back();
    lanes.run_for(record.time ? std::min(stretch, *record.time - sample.elapsed) : stretch, sample);
    sample.elapsed = offset + stopwatch.elapsed();
    add_sample(record.samples, sample);
    store.save_unless_busy(record);
    if (on_progress) on_progress(sample.executions);
    // While the stretches are short, a lower seed often turns up in the next.
    if (stretch > Seconds(1) && lanes.shrink_findings()) store.save_unless_busy(record);
  }
  lanes.shrink_findings();
  store.save(record);
  return {plan.folder, record};
}

}  // namespace slotcheck::campaign
