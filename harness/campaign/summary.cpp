#include <slotcheck/harness/campaign/summary.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::campaign {
namespace {

/// One record for each seed and shard: the one that got furthest. Simulation is the same on every machine.
std::vector<const Record*> distinct_records(const std::vector<SavedCampaign>& campaigns, Summary& summary) {
  const SavedCampaign& first = campaigns.front();
  std::map<std::pair<std::uint64_t, std::uint32_t>, const SavedCampaign*> distinct;
  for (const SavedCampaign& campaign : campaigns) {
    const Record& record = campaign.record;
    if (!record.config.runs_the_same_as(first.record.config) || record.shard.count != first.record.shard.count ||
        record.runs != first.record.runs) {
      throw Error(fmt::format("{} and {} cannot be merged: their configuration, --runs or number of shards differs",
                              first.folder, campaign.folder));
    }
    const auto [entry, is_new] = distinct.try_emplace({record.seed, record.shard.index}, &campaign);
    if (is_new) continue;
    const bool is_further = record.samples.back().executions > entry->second->record.samples.back().executions;
    summary.duplicates.push_back((is_further ? std::exchange(entry->second, &campaign) : &campaign)->folder);
  }
  std::vector<const Record*> records;
  records.reserve(distinct.size());
  for (const auto& [identity, campaign] : distinct) records.push_back(&campaign->record);
  return records;
}

template <class Value>
void add_once(std::vector<Value>& values, const Value& value) {
  if (std::find(values.begin(), values.end(), value) == values.end()) values.push_back(value);
}

void add_shards(const std::vector<const Record*>& records, Summary& summary) {
  std::set<std::uint32_t> present;
  for (const Record* record : records) {
    add_once(summary.seeds, record->seed);
    present.insert(record->shard.index);
    if (!record->is_finished()) add_once(summary.unfinished_shards, record->shard.index);
    summary.has_baseline |= record->has_baseline;
  }
  for (std::uint32_t shard = 0; shard < summary.shard_count; ++shard) {
    if (!present.contains(shard)) summary.missing_shards.push_back(shard);
  }
}

/// Real threads differ between machines, so even a folder that repeats another's seeds adds to these.
void add_machines(const std::vector<SavedCampaign>& campaigns, Summary& summary) {
  std::set<std::string> seen;
  for (const SavedCampaign& campaign : campaigns) {
    add_once(summary.architectures, campaign.record.architecture);
    for (const Measurement& measurement : campaign.record.measurements) {
      Json identity = Json::object();
      measurement.add_to(identity);
      const auto may_fail = [&](Model model) {
        return summary.config.expected_of(measurement.scenario, model) != Verdict::pass;
      };
      if (seen.insert(identity.text()).second)
        summary.stress.push_back({measurement, std::any_of(usual_models.begin(), usual_models.end(), may_fail)});
    }
  }
}

void add_findings(const std::vector<SavedCampaign>& campaigns, const std::vector<const Record*>& records,
                  Summary& summary) {
  Findings found;
  std::map<FindingKey, Recheck> baseline;
  for (const Record* record : records) {
    for (const auto& [key, finding] : record->findings) found.add(key, finding);
    baseline.insert(record->baseline.begin(), record->baseline.end());
  }
  for (const SavedCampaign& campaign : campaigns) {
    for (const auto& [key, finding] : campaign.record.findings) found.try_emplace(key, finding);
  }

  // Shards that had other times may have left out other sizes.
  std::map<FindingKey, std::string> options;
  for (const SavedCampaign& campaign : campaigns) {
    const std::vector<Cell> cells = campaign.record.cells();
    for (const auto& [key, finding] : campaign.record.findings) {
      if (finding.seed == found.at(key).seed) options[key] = cells[found.at(key).cell].fuzz_options();
    }
  }
  const auto is_expected = [&](const FindingKey& key) {
    return summary.config.expected_of(key.scenario, key.model) != Verdict::pass;
  };
  std::map<FindingKey, ReportedFinding> reported;
  for (const auto& [key, finding] : found) {
    reported[key] = {key,           finding.count,    finding.seed,     options[key],
                     finding.token, finding.sentence, is_expected(key), "new"};
  }
  // Fuzzing counts and groups the failures of a cell, so that of a search is listed only where fuzzing has none.
  for (const Record* record : records) {
    const std::vector<Model>& models = summary.config.models;
    for (std::size_t at = 0; at < record->proofs.size(); ++at) {
      const Proof& proof = record->proofs[at];
      const FindingKey key{summary.config.scenarios[at / models.size()], models[at % models.size()], proof.property,
                           proof.site};
      const auto is_of_cell = [&](const auto& other) {
        return other.first.scenario == key.scenario && other.first.model == key.model;
      };
      if (!proof.token.empty() && std::ranges::none_of(reported, is_of_cell))
        reported[key] = {key, 0, std::nullopt, "", proof.token, proof.sentence, is_expected(key), "new"};
    }
  }
  for (const auto& [key, recheck] : baseline) {
    FindingKey now = key;
    now.site = recheck.failing_site.value_or(key.site);
    const ReportedFinding earlier{now, 0, std::nullopt, "", recheck.token, recheck.sentence, is_expected(key), "fixed"};
    if (recheck.failing_site || reported.contains(now)) {
      reported.try_emplace(now, earlier).first->second.status = "still failing";
    } else {
      summary.fixed.push_back(earlier);
    }
  }
  for (const auto& [key, finding] : reported) summary.findings.push_back(finding);
  std::stable_sort(summary.findings.begin(), summary.findings.end(),
                   [](const ReportedFinding& left, const ReportedFinding& right) {
                     return std::tuple(left.is_expected, left.status != "new") <
                            std::tuple(right.is_expected, right.status != "new");
                   });
}

void add_cells(const std::vector<const Record*>& records, Summary& summary) {
  const Config& config = summary.config;
  for (const std::string& scenario : config.scenarios) {
    for (const Model model : config.models)
      summary.cells.push_back({scenario, model, config.expected_of(scenario, model), 0, {}, false});
  }
  std::vector<std::uint32_t> proved_operations(summary.cells.size());
  for (const Record* record : records) {
    const std::size_t lanes_each = record->lanes.size() / summary.cells.size();
    for (std::size_t lane = 0; lane < record->lanes.size(); ++lane)
      summary.cells[lane / lanes_each].executions += record->lanes[lane];
    for (std::size_t at = 0; at < record->proofs.size(); ++at) {
      const Proof& proof = record->proofs[at];
      if (summary.cells[at].proved.empty() || proof.operations > proved_operations[at])
        summary.cells[at].proved = proof.bounds;
      proved_operations[at] = std::max(proved_operations[at], proof.operations);
    }
  }
  for (CellSummary& cell : summary.cells) {
    for (const ReportedFinding& finding : summary.findings) {
      if (finding.key.scenario == cell.scenario && finding.key.model == cell.model)
        cell.violations.add(finding.key.property);
    }
    cell.is_missing_known_bug =
        cell.expected == Verdict::fail && cell.violations.empty() && cell.executions != 0 && summary.is_whole();
  }
}

std::vector<CurvePoint> merged_curve(const std::vector<const Record*>& records) {
  std::multimap<Seconds, std::pair<const Record*, std::size_t>> samples;
  for (const Record* record : records) {
    for (std::size_t at = 1; at < record->samples.size(); ++at)
      samples.emplace(record->samples[at].elapsed, std::pair(record, at));
  }
  std::vector<CurvePoint> curve{{Seconds{}, 0, 0}};
  Behaviours behaviours;
  for (const auto& [elapsed, place] : samples) {
    const auto& [record, at] = place;
    behaviours.merge(record->samples[at].behaviours);
    const std::uint64_t executions =
        curve.back().executions + record->samples[at].executions - record->samples[at - 1].executions;
    curve.push_back({elapsed, executions, std::min(behaviours.estimate(), executions)});
  }
  return curve;
}

}  // namespace

bool Summary::differs_from_expected() const {
  return std::any_of(
             cells.begin(), cells.end(),
             [](const CellSummary& cell) { return cell.has_unexpected_failure() || cell.is_missing_known_bug; }) ||
         std::any_of(stress.begin(), stress.end(),
                     [](const StressSummary& run) { return run.has_unexpected_failure(); });
}

Summary summarise(const std::vector<SavedCampaign>& campaigns) {
  Summary summary;
  summary.config = campaigns.front().record.config;
  summary.shard_count = campaigns.front().record.shard.count;
  const std::vector<const Record*> records = distinct_records(campaigns, summary);
  add_shards(records, summary);
  add_machines(campaigns, summary);
  add_findings(campaigns, records, summary);
  add_cells(records, summary);
  summary.curve = merged_curve(records);
  return summary;
}

}  // namespace slotcheck::campaign
