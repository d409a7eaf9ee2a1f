// All that one campaign folder holds.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <slotcheck/harness/analysis/behaviours.hpp>
#include <slotcheck/harness/campaign/config.hpp>
#include <slotcheck/harness/scenario/measurement.hpp>

namespace slotcheck::campaign {

struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;
  friend auto operator<=>(const Shard&, const Shard&) = default;
};

struct FindingKey {
  std::string scenario;
  Model model{};
  Property property{};
  std::string site;
  friend auto operator<=>(const FindingKey&, const FindingKey&) = default;
};

struct Finding {
  std::uint64_t count = 0;
  /// The lowest seed that showed it, and in which cell.
  std::uint64_t seed = 0;
  std::uint32_t cell = 0;
  /// Both are empty until that execution has been shrunk. One that takes its process down never gets a token.
  std::string token;
  std::string sentence;
};

struct Findings : std::map<FindingKey, Finding> {
  void add(const FindingKey& key, const Finding& more) {
    const auto [entry, is_new] = try_emplace(key, more);
    Finding& kept = entry->second;
    if (is_new) return;
    const std::uint64_t count = kept.count + more.count;
    if (std::tie(more.seed, more.cell) < std::tie(kept.seed, kept.cell)) kept = more;
    kept.count = count;
  }
};

/// A finding of an earlier campaign, replayed before this one began.
struct Recheck {
  std::string token;
  std::string sentence;
  /// Where its token fails now, which may have moved with the code. Nothing if it no longer does.
  std::optional<std::string> failing_site;
};

/// What the search of the small sizes has shown of one scenario under one model.
struct Proof {
  /// For a register whose sizes are drawn: those in each thread of the largest workload that passed. Otherwise 0.
  std::uint32_t operations = 0;
  /// That workload, as in "3 writes x 3 reads x 2 words". Empty if none was searched to its end.
  std::string bounds;
  /// Of a failure, which ends the search. The token is empty if there was none.
  Property property{};
  std::string site;
  std::string token;
  std::string sentence;

  /// The sizes that fuzzing leaves out.
  [[nodiscard]] std::uint32_t beyond() const { return token.empty() ? operations : 0; }
};

struct Sample {
  Seconds elapsed{};
  std::uint64_t executions = 0;
  Behaviours behaviours;
};

/// The executions of a cell are numbered from 0. A shard takes every `count`th, and deals those to its lanes in
/// turn. A lane runs its own in order, so one number says exactly which are done.
struct Record {
  Config config;
  std::uint64_t seed = 0;
  /// For all shards together. Without it the campaign runs for `time`.
  std::optional<std::uint64_t> runs;
  std::optional<Seconds> time;
  Shard shard;
  std::string architecture;

  /// By lane: how many executions are done. The lanes of a cell are adjacent.
  std::vector<std::uint64_t> lanes;
  Findings findings;
  std::map<FindingKey, Recheck> baseline;
  bool has_baseline = false;
  std::vector<Measurement> measurements;
  /// Folders of version 1 have no searches, and get none when they are resumed.
  bool searches_first = true;
  /// By scenario and then model, as far as they are done. Every shard makes them all.
  std::vector<Proof> proofs;
  /// Ascending. The last is the present.
  std::vector<Sample> samples{Sample{}};

  [[nodiscard]] std::size_t cell_count() const {
    return config.scenarios.size() * config.models.size() * config.strategies.size() * config.sizes.size();
  }
  [[nodiscard]] std::size_t proofs_left() const {
    return searches_first ? config.scenarios.size() * config.models.size() - proofs.size() : 0;
  }
  /// With the sizes that its search has covered.
  [[nodiscard]] std::vector<Cell> cells() const {
    std::vector<Cell> all = config.cells();
    for (std::size_t at = 0; at < all.size(); ++at) {
      const std::size_t proof = at / (config.strategies.size() * config.sizes.size());
      if (proof < proofs.size()) all[at].beyond = proofs[proof].beyond();
    }
    return all;
  }
  [[nodiscard]] std::size_t lanes_per_cell() const { return lanes.size() / cell_count(); }
  [[nodiscard]] std::uint32_t cell_of(std::size_t lane) const {
    return static_cast<std::uint32_t>(lane / lanes_per_cell());
  }
  /// The seed of the lane's execution with this number, or nothing if that is beyond the budget of runs.
  [[nodiscard]] std::optional<std::uint64_t> seed_of(std::size_t lane, std::uint64_t number) const {
    const std::uint64_t in_cell = (number * lanes_per_cell() + lane % lanes_per_cell()) * shard.count + shard.index;
    if (runs && in_cell >= *runs / cell_count() + (cell_of(lane) < *runs % cell_count() ? 1 : 0)) return std::nullopt;
    // Campaigns with neighbouring seeds, such as those of two nights, must not run the same executions.
    return (scramble(seed + 1) >> 12U) + in_cell;
  }
  [[nodiscard]] std::vector<std::size_t> open_lanes() const {
    std::vector<std::size_t> open;
    for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
      if (seed_of(lane, lanes[lane])) open.push_back(lane);
    }
    return open;
  }
  [[nodiscard]] bool is_finished() const {
    const bool is_fuzzed = open_lanes().empty() || (time && samples.back().elapsed >= *time);
    return is_fuzzed && proofs_left() == 0 && measurements.size() == config.stress_scenarios.size();
  }
};

}  // namespace slotcheck::campaign
