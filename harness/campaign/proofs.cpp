#include <slotcheck/harness/campaign/proofs.hpp>

#include <algorithm>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/shrink.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck::campaign {
namespace {

/// About a tenth of the campaign. It counts steps, so that every shard and every resumption proves the same.
std::uint64_t steps_for_each_proof(const Record& record) {
  constexpr double steps_per_run = 4;
  constexpr double steps_per_second = 500'000;
  // A few minutes, which is the most that a kill can lose.
  constexpr double most_steps = 500'000'000;
  const double steps =
      record.runs ? steps_per_run * static_cast<double>(*record.runs) : steps_per_second * record.time->count();
  return static_cast<std::uint64_t>(
      std::min(steps / static_cast<double>(record.config.scenarios.size() * record.config.models.size()), most_steps));
}

Proof prove(const Cell& cell, std::uint64_t steps) {
  constexpr std::uint32_t most_operations = 32;
  const Scenario& scenario = find_scenario(cell.scenario);
  ExplorePlan plan{cell.rules, {}, {}, steps, 1};
  Proof proof;
  for (std::uint32_t operations = 1; operations <= most_operations && *plan.most_steps != 0; ++operations) {
    const Workload workload = scenario.workload_of(cell.sizes, operations);
    if (std::exchange(plan.workload, workload) == workload) break;
    const ExploreOutcome outcome = explore(scenario, plan);
    if (outcome.failure) {
      const Story story = tell(scenario, shrink(scenario, *outcome.failure));
      const Property property = story.reproducer.property;
      return {proof.operations, proof.bounds, property, story.site, story.token, story.sentences.at(property)};
    }
    if (outcome.verdict != Verdict::pass) break;
    // Sizes that are fixed are not drawn, so nothing is to be left out for them.
    proof.operations = cell.sizes.empty() && scenario.info.kind == "register" ? operations : 0;
    proof.bounds = scenario.sizes_of(workload).describe();
    *plan.most_steps -= std::min(*plan.most_steps, outcome.steps);
  }
  return proof;
}

}  // namespace

void add_proofs(Record& record, unsigned jobs) {
  const std::vector<Cell> cells = record.config.cells();
  const std::size_t cells_per_proof = record.config.strategies.size() * record.config.sizes.size();
  const std::uint64_t steps = steps_for_each_proof(record);
  // Each batch ends in a save, which should be neither rare nor most of the work.
  constexpr std::uint64_t steps_per_batch = 2'000'000;
  const std::size_t count = std::min<std::uint64_t>(record.proofs_left(), jobs * (1 + steps_per_batch / (steps + 1)));
  const auto results = map_in_workers(jobs, count, [&](std::size_t task) {
    Proof proof;
    try {
      proof = prove(cells[(record.proofs.size() + task) * cells_per_proof], steps);
    } catch (const Error&) {
      // What cannot be searched proves nothing. If it cannot be simulated at all, fuzzing says so.
    }
    return ByteWriter()
        .number(proof.operations)
        .text(proof.bounds)
        .number(static_cast<std::uint64_t>(proof.property))
        .text(proof.site)
        .text(proof.token)
        .text(proof.sentence)
        .bytes();
  });
  if (is_interrupted()) return;
  for (const std::optional<std::string>& bytes : results) {
    Proof& proof = record.proofs.emplace_back();
    if (!bytes) continue;
    ByteReader reader(*bytes);
    proof = {reader.number<std::uint32_t>(), std::string(reader.text()), reader.number<Property>(),
             std::string(reader.text()),     std::string(reader.text()), std::string(reader.text())};
  }
}

}  // namespace slotcheck::campaign
