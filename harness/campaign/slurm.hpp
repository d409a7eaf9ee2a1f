#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include <slotcheck/harness/campaign/record.hpp>

namespace slotcheck::campaign {

inline constexpr std::uint32_t most_shards = 100'000;

struct SlurmTask {
  Shard shard;
  /// The number of the job that began the campaign.
  std::optional<std::uint64_t> job;
};

/// Nothing outside a Slurm array. The first array to use the folder is noted there, so that some of its tasks can be
/// submitted again and keep their shards. Throws `Error`.
std::optional<SlurmTask> slurm_task(const std::filesystem::path& folder);

}  // namespace slotcheck::campaign
