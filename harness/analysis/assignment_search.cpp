#include <slotcheck/harness/analysis/assignment_search.hpp>

#include <algorithm>
#include <tuple>
#include <utility>

#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/scenario/token.hpp>

namespace slotcheck {
namespace {

std::optional<Reproducer> random_failure(const Scenario& scenario, const Rules& rules, const Sizes& sizes,
                                         std::uint64_t& executions) {
  constexpr std::uint64_t most_runs = 5000;
  constexpr std::uint64_t most_steps = 3'000'000;
  Fuzzer fuzzer(scenario, rules, sizes, StrategyKind::portfolio);
  for (std::uint64_t seed = 1, steps = 0; seed <= most_runs && steps < most_steps; ++seed, ++executions) {
    const PropertySet violations = fuzzer.run(seed) & rules.wanted();
    if (!violations.empty()) return fuzzer.record(seed, violations.first());
    steps += fuzzer.simulation().outcome().effort();
  }
  return std::nullopt;
}

}  // namespace

AssignmentSearch::AssignmentSearch(const Scenario& scenario, OrderSpace space,
                                   std::function<bool(std::uint64_t)> is_over)
    : scenario_(scenario), space_(std::move(space)), is_over_(std::move(is_over)) {}

/// Where the recorded choices are no longer legal, the replay makes others. Whatever fails is a true failure.
bool AssignmentSearch::fails(const Reproducer& failure, const OrderAssignment& assignment) {
  if (!simulation_ || simulation_->rules() != failure.rules) {
    simulation_.reset();
    simulation_ = space_.simulate(scenario_, failure.rules, replayed_);
  }
  replayed_ = assignment;
  Replay replay(failure.schedule);
  replay.pass_added_fences_of(simulation_->engine());
  const PropertySet violations = simulation_->run(failure.workload, replay) & failure.rules.wanted();
  replayed_steps_ += simulation_->outcome().effort();
  return !violations.empty();
}

const Reproducer* AssignmentSearch::first_that_fails(const OrderAssignment& assignment) {
  const auto found = std::find_if(failures_.rbegin(), failures_.rend(),
                                  [&](const Reproducer& failure) { return fails(failure, assignment); });
  return found == failures_.rend() ? nullptr : &*found;
}

const Reproducer* AssignmentSearch::failure_under(const OrderAssignment& assignment) {
  const Reproducer* const failure = first_that_fails(assignment);
  simulation_.reset();
  return failure;
}

void AssignmentSearch::add_while_failing(const Reproducer& failure, std::span<const Demand> demands,
                                         OrderAssignment& failing) {
  if (std::ranges::all_of(demands, [&](Demand demand) { return failing.meets(demand); }) || is_over_(replayed_steps_))
    return;
  OrderAssignment stronger = failing;
  for (const Demand demand : demands) stronger.meet(demand);
  if (fails(failure, stronger)) {
    failing = stronger;
  } else if (demands.size() > 1) {
    add_while_failing(failure, demands.first(demands.size() / 2), failing);
    add_while_failing(failure, demands.subspan(demands.size() / 2), failing);
  }
}

void AssignmentSearch::learn_from(const Reproducer& failure, OrderAssignment failing) {
  Demands demands;
  // A replay can come upon new sites.
  while (space_.demands().size() != demands.size()) add_while_failing(failure, demands = space_.demands(), failing);
  std::erase_if(demands, [&](Demand demand) { return failing.meets(demand); });
  if (demands.empty()) incurable_ = failure;
  needs_.push_back(std::move(demands));
}

std::optional<OrderAssignment> AssignmentSearch::next_candidate() {
  Cover cover;
  for (const Reproducer* failure = nullptr; !cover.assignment || failure != nullptr;) {
    if (failure != nullptr) learn_from(*failure, *cover.assignment);
    cover = !incurable_ && is_over_(replayed_steps_) ? Cover{std::nullopt, false}
                                                     : cheapest_cover(space_, needs_, excluded_);
    if (!cover.assignment) break;
    failure = first_that_fails(*cover.assignment);
  }
  is_complete_ &= cover.assignment || cover.is_certain;
  simulation_.reset();
  return cover.assignment;
}

void AssignmentSearch::exclude(const OrderAssignment& assignment) {
  std::erase_if(excluded_.emplace_back(space_.demands()), [&](Demand demand) { return !assignment.meets(demand); });
}

/// Without the steps of added fences, a schedule fits every assignment.
void AssignmentSearch::keep_failure_of(const Scenario& candidate, Reproducer failure) {
  const std::unique_ptr<Simulation> simulation = candidate.simulate(failure.rules);
  Replay replay(failure.schedule);
  simulation->run(failure.workload, replay, Tracing::on);
  Schedule kept;
  const Trace& trace = simulation->engine().trace();
  for (std::size_t at = 0; at < std::min(trace.size(), failure.schedule.size()); ++at) {
    if (!is_added_fence(trace[at].access.site)) kept.push_back(failure.schedule[at]);
  }
  failure.schedule = std::move(kept);
  add_failure(std::move(failure));
}

Trial AssignmentSearch::try_out(const OrderAssignment& candidate, const std::vector<Model>& models,
                                const DecisionPlan& plan, bool fuzzes) {
  const std::unique_ptr<Scenario> scenario = space_.scenario_with(scenario_, candidate);
  Trial trial;
  std::optional<Reproducer> failure;
  std::vector<Question> questions;
  for (auto model = models.begin(); model != models.end() && !failure; ++model) {
    Rules rules = plan.rules;
    trial.model = rules.model = *model;
    if (fuzzes) failure = random_failure(*scenario, rules, plan.sizes, trial.random_executions);
    questions.push_back({"", *model, scenario.get()});
  }
  if (!failure) {
    const std::vector<Decision> decisions = decide(questions, plan);
    const auto worst = std::ranges::min_element(decisions, {}, [](const Decision& decision) {
      return std::tuple(decision.verdict != Verdict::fail, decision.verdict != Verdict::unknown,
                        decision.bounds.all_operations());
    });
    trial.model = models[static_cast<std::size_t>(worst - decisions.begin())];
    trial.decision = *worst;
    if (worst->verdict != Verdict::fail) return trial;
    failure = parse_token(worst->token);
  }
  trial.decision.verdict = Verdict::fail;
  keep_failure_of(*scenario, *failure);
  // Moving a fence within its gap can make a failure vanish. The candidate is refuted all the same.
  Demands unmet = space_.demands();
  std::erase_if(unmet, [&](Demand demand) { return candidate.meets(demand); });
  if (failure_under(candidate) == nullptr) needs_.push_back(std::move(unmet));
  return trial;
}

}  // namespace slotcheck
