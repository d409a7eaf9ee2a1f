#include <slotcheck/harness/stress/measurement.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

Measurement Measurement::of(const Subject& subject, std::uint64_t seed, const StressOutcome& outcome) {
  Machine machine = Machine::here();
  if (subject.is_users) {
    machine.compiler = subject.compiler;
    machine.flags = subject.flags;
  }
  return {subject.name,       machine,       outcome.violations, outcome.explanation, seed,
          outcome.operations, outcome.reads, outcome.bad_reads,  std::nullopt};
}

Measurement Measurement::from_json(const JsonFields& fields) {
  Measurement measurement{fields.text("impl"),
                          {fields.text("architecture"), fields.text("processor"), fields.text("compiler"),
                           fields.text("flags"), fields.truth("emulated")},
                          fields.properties("violations"),
                          fields.has("explanation") ? fields.text("explanation") : "",
                          parse_number("\"seed\"", fields.text("seed")),
                          fields.count("operations"),
                          fields.count("reads"),
                          fields.count("bad_reads"),
                          std::nullopt};
  if (fields.has("write_ns")) measurement.cost = {fields.number("write_ns"), fields.number("read_ns")};
  return measurement;
}

void Measurement::add_to(Json& result) const {
  result.add("impl", subject)
      .add("verdict", name_of(verdict()))
      .add("violations", violations)
      .add("operations", operations);
  result.add("reads", reads).add("bad_reads", bad_reads).add("seed", std::to_string(seed));
  if (!explanation.empty()) result.add("explanation", explanation);
  if (cost) result.add("write_ns", cost->write_ns).add("read_ns", cost->read_ns);
  result.add("method", machine.is_emulated ? "emulated" : "measured")
      .add("architecture", machine.architecture)
      .add("emulated", machine.is_emulated);
  result.add("processor", machine.processor).add("compiler", machine.compiler).add("flags", machine.flags);
}

void add_cost(Measurement& measurement, const Subject& subject, const Sizes& sizes) {
  if (measurement.violations.has(Property::crash) || measurement.violations.has(Property::progress)) return;
  measurement.cost = measure_cost(subject, sizes.words.value_or(cost_words));
}

Measurement measure(const Subject& subject, Seconds time, std::uint64_t seed) {
  if (const std::optional<std::string> program = native_program_for(subject)) {
    Child twin({*program, "stress", "--json", "--keep-going", "--cost", "--seed", std::to_string(seed), "--time",
                fmt::format("{:.3f}ms", 1e3 * time.count()), "--", subject.name});
    twin.wait();
    if (twin.status() > 1) throw Error(fmt::format("{} could not stress {}", *program, subject.name));
    return Measurement::from_json(JsonFields(twin.output()));
  }
  StressPlan plan;
  plan.seed = seed;
  plan.budget.time = time;
  plan.keeps_going = true;
  Measurement measurement = Measurement::of(subject, seed, stress(subject, plan));
  add_cost(measurement, subject, {});
  return measurement;
}

std::optional<std::string> native_program_for(const Subject& subject) {
  if (!subject.is_users || subject.run_natively || !subject.order_letters.empty()) return std::nullopt;
  const std::string program = own_executable() + ".native";
  if (access(program.c_str(), X_OK) != 0)
    throw Error(fmt::format(
        "real threads need the uninstrumented build {}, which is missing; keep it beside this program", program));
  return program;
}

}  // namespace slotcheck
