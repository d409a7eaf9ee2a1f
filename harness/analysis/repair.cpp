#include <slotcheck/harness/analysis/repair.hpp>

#include <algorithm>

#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck {

DecisionPlan plan_for_candidate(DecisionPlan plan, const Stopwatch& stopwatch, std::size_t models) {
  const std::size_t turns = (models + plan.jobs - 1) / plan.jobs;
  if (plan.budget.time)
    plan.budget.time = std::max(*plan.budget.time - stopwatch.elapsed(), Seconds(0)) / static_cast<double>(2 * turns);
  return plan;
}

std::optional<Decision> failure_with_seq_cst(const Scenario& scenario, const Reproducer& failure) {
  const std::vector<AtomicSite> sites = find_sites(scenario);
  const bool is_so_written =
      scenario.info.order_letters.empty() &&
      std::ranges::all_of(sites, [](const AtomicSite& site) { return site.written_order == Order::seq_cst; });
  return decision_like(
      is_so_written ? scenario : find_scenario(scenario.info.base_name() + ":" + std::string(sites.size(), 's')),
      failure);
}

Repairs repair(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan,
               const ProgressListener& on_progress) {
  constexpr std::size_t most_proposals = 4;
  const Stopwatch stopwatch;
  AssignmentSearch search(scenario, OrderSpace::from_written(),
                          [&](std::uint64_t /*steps*/) { return plan.budget.is_out_of_time(stopwatch); });
  Repairs repairs;
  std::optional<OrderAssignment> cheapest;
  for (std::uint64_t tried = 0; repairs.proposals.size() < most_proposals; ++tried) {
    if (on_progress) on_progress(tried);
    const std::optional<OrderAssignment> candidate = search.next_candidate();
    if (!candidate || (cheapest && search.space().cost_of(*candidate) > search.space().cost_of(*cheapest))) break;
    const Trial trial = search.try_out(*candidate, models, plan_for_candidate(plan, stopwatch, models.size()), true);
    if (trial.decision.verdict != Verdict::pass && !scenario.doubt_about_failures().empty()) return {};
    if (trial.decision.verdict == Verdict::fail) continue;
    repairs.proposals.push_back({search.space().changes_in(*candidate), trial});
    if (!cheapest) cheapest = candidate;
    search.exclude(*candidate);
  }
  if (search.incurable_failure()) return {{}, failure_with_seq_cst(scenario, *search.incurable_failure())};
  std::stable_partition(repairs.proposals.begin(), repairs.proposals.end(),
                        [](const Proposal& proposal) { return proposal.trial.decision.verdict == Verdict::pass; });
  return repairs;
}

}  // namespace slotcheck
