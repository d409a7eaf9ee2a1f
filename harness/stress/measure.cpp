#include <slotcheck/harness/stress/measure.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

Measurement measurement_of(const RegisterScenario& subject, std::uint64_t seed, const StressOutcome& outcome) {
  Machine machine = Machine::here();
  if (subject.info.is_users) {
    machine.compiler = subject.compiler;
    machine.flags = subject.flags;
  }
  return {subject.info.name,  machine,       outcome.violations, outcome.explanation, seed,
          outcome.operations, outcome.reads, outcome.bad_reads,  std::nullopt};
}

void add_cost(Measurement& measurement, const RegisterScenario& subject, const Sizes& sizes) {
  if (measurement.violations.has(Property::crash) || measurement.violations.has(Property::progress)) return;
  measurement.cost = measure_cost(subject, sizes.words.value_or(cost_words));
}

Measurement measure(const Scenario& scenario, Seconds time, std::uint64_t seed) {
  const auto& subject = dynamic_cast<const RegisterScenario&>(scenario);
  if (const std::optional<std::string> program = native_program_for(subject)) {
    Child twin({*program, "stress", "--json", "--keep-going", "--cost", "--seed", std::to_string(seed), "--time",
                fmt::format("{:.3f}ms", 1e3 * time.count()), "--", subject.info.name});
    twin.wait();
    if (twin.status() > 1) throw Error(fmt::format("{} could not stress {}", *program, subject.info.name));
    return Measurement::from_json(JsonFields(twin.output()));
  }
  StressPlan plan;
  plan.seed = seed;
  plan.budget.time = time;
  plan.keeps_going = true;
  Measurement measurement = measurement_of(subject, seed, stress(subject, plan));
  add_cost(measurement, subject, {});
  return measurement;
}

std::optional<std::string> native_program_for(const RegisterScenario& subject) {
  if (!subject.info.is_users || subject.run_natively || !subject.info.order_letters.empty()) return std::nullopt;
  const std::string program = own_executable() + ".native";
  if (access(program.c_str(), X_OK) != 0)
    throw Error(fmt::format(
        "real threads need the uninstrumented build {}, which is missing; keep it beside this program", program));
  return program;
}

}  // namespace slotcheck
