// The results of one or more shards, merged and held against what was expected.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <slotcheck/harness/campaign/store.hpp>

namespace slotcheck::campaign {

struct ReportedFinding {
  FindingKey key;
  /// 0 if only a search, or a token of the baseline, showed it.
  std::uint64_t count = 0;
  std::optional<std::uint64_t> seed;
  std::string fuzz_options;
  std::string token;
  std::string sentence;
  bool is_expected = false;
  /// "new", "still failing" or "fixed".
  std::string status;
};

struct CellSummary {
  std::string scenario;
  Model model{};
  Verdict expected{};
  std::uint64_t executions = 0;
  PropertySet violations;
  /// It should fail, all of the campaign has run, and it has not.
  bool is_missing_known_bug = false;
  /// The largest sizes at which every execution passes, or nothing.
  std::string proved{};

  [[nodiscard]] bool is_untried_known_bug() const {
    return expected == Verdict::fail && executions == 0 && violations.empty();
  }
  [[nodiscard]] bool has_unexpected_failure() const { return expected == Verdict::pass && !violations.empty(); }
};

struct StressSummary {
  Measurement measurement;
  /// Whether a failure would be: it is if the register should fail under any model.
  bool is_expected = false;

  [[nodiscard]] bool has_unexpected_failure() const { return !is_expected && !measurement.violations.empty(); }
};

struct CurvePoint {
  Seconds elapsed;
  std::uint64_t executions;
  std::uint64_t behaviours;
};

struct Summary {
  Config config;
  std::vector<std::uint64_t> seeds;
  std::vector<std::string> architectures;
  std::uint32_t shard_count = 1;
  std::vector<std::uint32_t> missing_shards;
  std::vector<std::uint32_t> unfinished_shards;
  /// Folders that repeat the seeds of another.
  std::vector<std::string> duplicates;
  bool has_baseline = false;

  std::vector<CellSummary> cells;
  /// Unexpected ones first, and among those the new.
  std::vector<ReportedFinding> findings;
  std::vector<ReportedFinding> fixed;
  std::vector<StressSummary> stress;
  /// Shards are taken to run at the same time. The last point has the totals.
  std::vector<CurvePoint> curve;

  [[nodiscard]] bool is_whole() const { return missing_shards.empty() && unfinished_shards.empty(); }
  [[nodiscard]] bool differs_from_expected() const;
};

/// Throws `Error` if the campaigns do not belong together.
Summary summarise(const std::vector<SavedCampaign>& campaigns);

}  // namespace slotcheck::campaign
