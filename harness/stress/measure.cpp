#include <slotcheck/harness/stress/measure.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/stress/object_stress.hpp>
#include <slotcheck/harness/stress/program_stress.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

/// Each kind of scenario has its own way to run on real threads.
template <class Visit>
auto visit_kind(const Scenario& scenario, Visit visit) {
  if (const auto* const program = dynamic_cast<const ProgramScenario*>(&scenario)) return visit(*program);
  if (const auto* const object = dynamic_cast<const ObjectScenario*>(&scenario)) return visit(*object);
  return visit(as_register(scenario, "stress"));
}

}  // namespace

StressOutcome stress_scenario(const Scenario& scenario, const StressPlan& plan, const ProgressListener& on_progress) {
  return visit_kind(scenario, [&](const auto& kind) { return stress(kind, plan, on_progress); });
}

Measurement measurement_of(const Scenario& scenario, std::uint64_t seed, const StressOutcome& outcome) {
  Machine machine = Machine::here();
  visit_kind(scenario, [&](const auto& kind) {
    if (!scenario.info.is_users || kind.compiler.empty()) return;
    machine.compiler = kind.compiler;
    machine.flags = kind.flags;
  });
  return {scenario.info.name, machine,       outcome.violations, outcome.explanation, seed,
          outcome.operations, outcome.reads, outcome.bad_reads,  std::nullopt};
}

void add_cost(Measurement& measurement, const Scenario& scenario, const Sizes& sizes) {
  const auto* const subject = dynamic_cast<const RegisterScenario*>(&scenario);
  if (subject == nullptr || measurement.violations.has(Property::crash) ||
      measurement.violations.has(Property::progress))
    return;
  measurement.cost = measure_cost(*subject, sizes.words.value_or(cost_words));
}

Measurement measure(const Scenario& scenario, Seconds time, std::uint64_t seed) {
  if (const std::optional<std::string> program = native_program_for(scenario)) {
    std::vector<std::string> command{*program,
                                     "stress",
                                     "--json",
                                     "--keep-going",
                                     "--cost",
                                     "--seed",
                                     std::to_string(seed),
                                     "--time",
                                     fmt::format("{:.3f}ms", 1e3 * time.count()),
                                     current_sources().empty() ? "--" : "--name",
                                     scenario.info.name};
    for (const std::string& word : current_sources().as_words()) command.push_back(word);
    Child twin(command);
    twin.wait();
    if (twin.status() > 1) throw Error(fmt::format("{} could not stress {}", *program, scenario.info.name));
    return Measurement::from_json(JsonFields(twin.output()));
  }
  StressPlan plan;
  plan.seed = seed;
  plan.budget.time = time;
  plan.keeps_going = true;
  Measurement measurement = measurement_of(scenario, seed, stress_scenario(scenario, plan));
  add_cost(measurement, scenario, {});
  return measurement;
}

std::optional<std::string> native_program_for(const Scenario& scenario) {
  const bool runs_here = visit_kind(scenario, [](const auto& kind) { return static_cast<bool>(kind.run_natively); });
  if (!scenario.info.is_users || runs_here || !scenario.info.order_letters.empty()) return std::nullopt;
  if (!current_sources().empty()) return own_executable();
  const std::string program = own_executable() + ".native";
  if (access(program.c_str(), X_OK) != 0)
    throw Error(fmt::format(
        "real threads need the uninstrumented build {}, which is missing; keep it beside this program", program));
  return program;
}

}  // namespace slotcheck
