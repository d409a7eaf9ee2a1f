#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/campaign/store.hpp>
#include <slotcheck/harness/support/budget.hpp>

namespace slotcheck::campaign {

inline constexpr Seconds default_campaign_time{60};

struct Plan {
  std::string folder;
  /// Complete.
  Config config;
  /// A campaign that is resumed without one keeps its own; a new one takes `fallback_seed`.
  std::optional<std::uint64_t> seed;
  std::uint64_t fallback_seed = 0;
  /// The time counts across resumptions.
  Budget budget;
  Shard shard;
  std::vector<std::string> baseline_folders;
  unsigned jobs = 1;
  /// Runs a scenario on real threads for that long, from that seed.
  std::function<Measurement(const Scenario&, Seconds, std::uint64_t)> measure{};
};

/// Begins or resumes the campaign, and saves as it goes. Throws `Error` if the folder holds another one.
SavedCampaign run(const Plan& plan, const ProgressListener& on_progress = {});

}  // namespace slotcheck::campaign
