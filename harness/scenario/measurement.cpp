#include <slotcheck/harness/scenario/measurement.hpp>

#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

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
  result.add("impl", scenario)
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

}  // namespace slotcheck
