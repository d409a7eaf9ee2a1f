#include <slotcheck/harness/analysis/decide.hpp>

#include <fmt/format.h>

#include <utility>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/shrink.hpp>
#include <slotcheck/harness/analysis/site_orders.hpp>
#include <slotcheck/harness/analysis/tidy.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

Decision failed_decision(const Scenario& scenario, const Reproducer& found, std::uint64_t executions) {
  const Reproducer failure = tidy(scenario, found);
  Replay replay(failure.schedule);
  const PropertySet violations =
      simulation_of(scenario, failure.rules)->run(failure.workload, replay) & failure.rules.wanted();
  if (!scenario.doubt_about_failures().empty()) return {};
  return {Verdict::fail, violations, scenario.sizes_of(failure.workload), executions, token_of(failure), {}};
}

Reproducer torn_if_possible(const Scenario& scenario, ExplorePlan search, const Reproducer& found) {
  if (found.property <= Property::integrity || !search.rules.only.empty() || !scenario.sizes_of(found.workload).words)
    return found;
  search.rules.only = {Property::integrity};
  search.most_steps = 200'000;
  Reproducer torn = explore(scenario, search).failure.value_or(found);
  torn.rules = found.rules;
  return torn;
}

Decision decide_one(const Question& question, const DecisionPlan& plan) {
  // About a quarter of a second. It counts steps, so that the bounds do not depend on the machine.
  constexpr std::uint64_t optional_effort = 10'000'000;
  const Scenario& scenario = question.unlisted != nullptr ? *question.unlisted : find_scenario(question.scenario);
  const bool is_fixed = plan.sizes.writes || plan.sizes.reads || plan.sizes.operations;
  ExplorePlan search{plan.rules, {}, plan.budget, std::nullopt, 1};
  search.rules.model = question.model;
  if (!is_fixed && !plan.budget.runs && !plan.budget.time) search.most_steps = 20 * optional_effort;

  Decision decision;
  for (const std::uint32_t operations : is_fixed ? std::vector{3U} : std::vector{2U, 3U}) {
    const Workload workload = scenario.workload_of(plan.sizes, operations);
    if (std::exchange(search.workload, workload) == workload) break;
    const ExploreOutcome outcome = explore(scenario, search);
    if (outcome.failure)
      return failed_decision(
          scenario, plan.prefers_tearing ? torn_if_possible(scenario, search, *outcome.failure) : *outcome.failure,
          outcome.executions);
    if (outcome.verdict == Verdict::unknown && decision.verdict == Verdict::pass) break;
    decision = {outcome.verdict, {}, scenario.sizes_of(workload), outcome.executions, "", {}};
    if (outcome.verdict == Verdict::unknown) break;
    decision.only = plan.rules.only;
    search.most_steps = optional_effort;
  }
  return decision;
}

std::string encoded(const Decision& decision) {
  ByteWriter writer;
  writer.number(static_cast<std::uint64_t>(decision.verdict)).number(decision.executions).text(decision.token);
  // A size is written as one more than it is, and 0 stands for none.
  for (const SizeField& field : size_fields) {
    const std::optional<std::uint32_t> size = decision.bounds.*field.member;
    writer.number(size ? *size + 1 : 0);
  }
  for (const Property property : all_properties) writer.number(decision.violations.has(property) ? 1 : 0);
  writer.text(list_of(decision.only));
  return writer.bytes();
}

Decision decoded(std::string_view bytes) {
  ByteReader reader(bytes);
  Decision decision;
  decision.verdict = reader.number<Verdict>();
  decision.executions = reader.number();
  decision.token = reader.text();
  for (const SizeField& field : size_fields) {
    if (const auto size = reader.number<std::uint32_t>()) decision.bounds.*field.member = size - 1;
  }
  for (const Property property : all_properties) {
    if (reader.number() != 0) decision.violations.add(property);
  }
  if (const std::string_view only = reader.text(); !only.empty()) decision.only = parse_properties(only);
  return decision;
}

}  // namespace

std::optional<Decision> decision_like(const Scenario& scenario, const Reproducer& failure) {
  std::unique_ptr<Simulation> simulation = simulation_of(scenario, failure.rules);
  Replay replay(failure.schedule);
  const PropertySet violations = simulation->run(failure.workload, replay, Tracing::on) & failure.rules.wanted();
  if (violations.empty()) return std::nullopt;
  const Reproducer own = simulation->reproducer(violations.first());
  simulation.reset();
  return failed_decision(scenario, shrink(scenario, own), 1);
}

std::vector<Decision> decide(const std::vector<Question>& questions, const DecisionPlan& plan) {
  const auto answer = [&](std::size_t at) { return is_interrupted() ? Decision{} : decide_one(questions[at], plan); };
  std::vector<Decision> decisions;
  if (plan.jobs == 1 || questions.size() == 1) {
    for (std::size_t at = 0; at < questions.size(); ++at) decisions.push_back(answer(at));
    return decisions;
  }
  for (const std::optional<std::string>& bytes :
       map_in_workers(plan.jobs, questions.size(), [&](std::size_t at) { return encoded(answer(at)); })) {
    if (!bytes) throw Error(fmt::format("a worker process died while it ran {}", questions[decisions.size()].scenario));
    decisions.push_back(decoded(*bytes));
  }
  return decisions;
}

}  // namespace slotcheck
