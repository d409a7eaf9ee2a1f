#include <slotcheck/harness/scenario/simulation.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/search/dependency_probe.hpp>

namespace slotcheck {

std::vector<StepCount> steps_by_thread(const Engine& engine) {
  std::vector<StepCount> steps(engine.graph().threads());
  for (const Step& step : engine.trace()) ++steps[index(step.thread)];
  return steps;
}

Reproducer Simulation::reproducer(Property property) const {
  // A token has room for one property that is looked for alone.
  Rules rules = rules_;
  if (!rules.only.empty() && rules.only != PropertySet{Property::linearisability}) rules.only = {property};
  return {scenario_.info.name, rules, property, workload(), schedule_of(engine_.trace(), *outcome_)};
}

PropertySet Simulation::violations_of_unusual_outcome() {
  if (outcome_->ending == Ending::abandoned) {
    if (outcome_->cause.empty()) return {};
    // What follows a race is undefined, and may well be absurd, such as a request for terabytes.
    if (outcome_->race && rules_.wanted().without(scenario_.info.tolerated).has(Property::race))
      return {Property::race};
    const std::string place = describe(outcome_->site).place();
    throw Error(fmt::format("{} cannot be simulated{}: it uses {}", scenario_.info.name,
                            place.empty() ? "" : " at " + place, outcome_->cause));
  }
  PropertySet violations;
  if (outcome_->race) violations.add(Property::race);
  if (outcome_->memory_fault) violations.add(Property::memory);
  if (outcome_->ending == Ending::crash) {
    violations.add(Property::crash);
  } else if (outcome_->ending == Ending::assertion) {
    violations.add(Property::invariant);
  } else if (outcome_->ending != Ending::finished && outcome_->ending != Ending::memory) {
    violations.add(Property::progress);
  }
  return violations;
}

PropertySet Simulation::unless_circular(PropertySet violations, Timing timing) {
  const bool is_seen = !(violations & rules_.wanted()).empty() || rules_.counts_outcomes;
  if (!is_seen || outcome_->ending == Ending::abandoned) return violations;
  const Workload same_workload = workload();
  const Schedule schedule = schedule_of(engine_.trace(), *outcome_);
  DependencyProbe probe(
      engine_,
      [&](Chooser& chooser) {
        try {
          run_workload(same_workload, chooser, Tracing::on, Timing::real_time);
        } catch (const Error&) {
          // A pretended value has led the code to something that is refused. The probe sees that it stopped.
        }
        return location_names();
      },
      scenario_.info.is_users || scenario_.info.kind != "register");
  probe.find_dependencies();

  Replay replay(schedule);
  violations = run_workload(same_workload, replay, Tracing::on, timing);
  if (!probe.closes_cycle()) return violations;
  engine_.drop();
  return {};
}

std::string Simulation::name_of_word(Word word) const {
  constexpr Word largest_decimal = 1'000'000;
  return word <= largest_decimal ? std::to_string(word) : fmt::format("{:#x}", word);
}

std::string Simulation::site_of(Property property) {
  if (property == Property::race) {
    const std::string first = describe({outcome_->race->first.code}).label();
    const std::string second = describe({outcome_->race->second.code}).label();
    return fmt::format("{} and {}", std::min(first, second), std::max(first, second));
  }
  if (property == Property::memory) return describe(outcome_->memory_fault->site).label();
  // Where a livelock is when the limit comes is a matter of chance.
  if (outcome_->ending == Ending::finished || outcome_->ending == Ending::step_limit) return "loop";
  return describe(outcome_->site).label();
}

}  // namespace slotcheck
