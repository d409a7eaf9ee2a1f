#include <slotcheck/harness/support/cores.hpp>

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <string>

namespace slotcheck {
namespace {

/// Version 2 of control groups has both numbers in one file, and version 1 has a file for each. No limit is "max" or
/// -1.
std::optional<unsigned> quota_in(const std::filesystem::path& group) {
  long quota = 0;
  long period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<unsigned>((quota + period - 1) / period);
}

}  // namespace

std::vector<unsigned> usable_cores(const std::filesystem::path& root) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return {0};
  std::map<std::string, unsigned> seen_of_core;
  std::multimap<unsigned, unsigned> by_rank;
  for (unsigned processor = 0; processor < CPU_SETSIZE; ++processor) {
    if (!CPU_ISSET(processor, &allowed)) continue;
    std::string siblings = std::to_string(processor);
    std::ifstream(root / "sys/devices/system/cpu" / ("cpu" + siblings) / "topology/thread_siblings_list") >> siblings;
    by_rank.emplace(seen_of_core[siblings]++, processor);
  }
  std::vector<unsigned> cores;
  for (const auto& [rank, processor] : by_rank) cores.push_back(processor);
  return cores;
}

std::optional<unsigned> cpu_quota(const std::filesystem::path& root) {
  std::optional<unsigned> least;
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is "NUMBER:CONTROLLERS:PATH". The limits of all the groups above count too.
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second == std::string::npos) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / line.substr(first, second - first);
    for (auto group = std::filesystem::path(line.substr(second + 1)).relative_path();; group = group.parent_path()) {
      if (const std::optional<unsigned> quota = quota_in(mount / group))
        least = std::min(least.value_or(*quota), *quota);
      if (group.empty()) break;
    }
  }
  return least;
}

unsigned usable_jobs() {
  return std::min(static_cast<unsigned>(usable_cores().size()), cpu_quota().value_or(CPU_SETSIZE));
}

}  // namespace slotcheck
