// Which processors this process may use, and how much of them.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace slotcheck {

// `root` is where /proc and /sys are.

/// Their numbers. The first thread of every core comes before the second of any.
std::vector<unsigned> usable_cores(const std::filesystem::path& root = "/");

/// The processors' worth of time that its control group gets, rounded up, if that is limited.
std::optional<unsigned> cpu_quota(const std::filesystem::path& root = "/");

/// How many processes can run at once.
unsigned usable_jobs();

}  // namespace slotcheck
