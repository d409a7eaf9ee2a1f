#include <slotcheck/harness/analysis/weaken.hpp>

#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck {
namespace {

/// The strongest orders that are weaker than this one.
std::vector<Order> one_step_below(Order order, AccessKind kind) {
  if (order == Order::relaxed) return {};
  if (order == Order::acq_rel) return {Order::acquire, Order::release};
  if (order != Order::seq_cst) return {Order::relaxed};
  return {kind == AccessKind::load ? Order::acquire : kind == AccessKind::store ? Order::release : Order::acq_rel};
}

std::string letters_of(const OrderAssignment& assignment, const std::vector<AtomicSite>& sites) {
  std::string letters;
  for (std::size_t site = 0; site < sites.size(); ++site)
    letters += sites[site].letter_for(assignment.at(site, Slot::access));
  return letters;
}

std::vector<MinimalAssignment::Obstacle> obstacles_below(const OrderAssignment& minimal,
                                                         const std::vector<AtomicSite>& sites, const std::string& name,
                                                         AssignmentSearch& search) {
  std::vector<MinimalAssignment::Obstacle> obstacles;
  for (std::size_t site = 0; site < sites.size(); ++site) {
    for (const Order order : one_step_below(minimal.at(site, Slot::access), sites[site].kind)) {
      OrderAssignment weaker = minimal;
      weaker.set(site, Slot::access, order);
      const Reproducer* const failure = search.failure_under(weaker);
      if (failure == nullptr) continue;
      const Scenario& scenario = find_scenario(name + ":" + letters_of(weaker, sites));
      obstacles.push_back({site, sites[site].letter_for(order), failure->rules.model,
                           decision_like(scenario, *failure).value_or(Decision{})});
    }
  }
  return obstacles;
}

}  // namespace

Weakening weaken(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan,
                 Obstacles obstacles, const ProgressListener& on_progress) {
  const Stopwatch stopwatch;
  const std::string name = scenario.info.base_name();
  Weakening result{find_sites(scenario), {}, {}};
  AssignmentSearch search(scenario.info.order_letters.empty() ? scenario : find_scenario(name),
                          OrderSpace::from_relaxed(result.sites),
                          [&](std::uint64_t /*steps*/) { return plan.budget.is_out_of_time(stopwatch); });
  std::uint64_t tried = 0;
  while (const std::optional<OrderAssignment> candidate = search.next_candidate()) {
    if (on_progress) on_progress(tried++);
    // Random executions would leave the sizes that were asked for.
    const Trial trial =
        search.try_out(*candidate, models, plan_for_candidate(plan, stopwatch, models.size()), plan.sizes.empty());
    if (trial.decision.verdict != Verdict::pass && !scenario.doubt_about_failures().empty())
      return {result.sites, {}, {}, false};
    if (trial.decision.verdict == Verdict::fail) continue;
    MinimalAssignment& minimal = result.minimal.emplace_back(
        MinimalAssignment{letters_of(*candidate, result.sites), {search.space().changes_in(*candidate), trial}, {}});
    if (obstacles == Obstacles::listed) minimal.obstacles = obstacles_below(*candidate, result.sites, name, search);
    result.is_complete &= minimal.is_proved();
    search.exclude(*candidate);
  }
  result.is_complete &= search.is_complete();
  if (!search.incurable_failure()) return result;
  return {result.sites, {}, failure_with_seq_cst(scenario, *search.incurable_failure()).value_or(Decision{})};
}

}  // namespace slotcheck
