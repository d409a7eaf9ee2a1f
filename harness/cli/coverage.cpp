#include <slotcheck/harness/cli/coverage.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/cli/console.hpp>

namespace slotcheck::cli {
namespace {

bool judges_only_values(Model model) { return model != Model::sc && model != Model::cpp; }

void warn_of_workload(const Rules& rules, const Sizes& sizes) {
  if (sizes.words == 1 && rules.wanted().has(Property::integrity))
    warn("a value of one word cannot tear, so torn reads will not show");
  const PropertySet of_one_writer = rules.only & PropertySet{Property::coherence, Property::freshness};
  if (sizes.writers > 1U && !of_one_writer.empty() && !rules.only.has(Property::linearisability))
    warn(fmt::format("with several writers nothing can break {}; look for linearisability", joined(of_one_writer)));
  if (rules.only == PropertySet{Property::invariant} && !rules.invariants)
    warn("without --invariants only the code's own assertions can break invariant");
}

}  // namespace

void warn_of_idle_checks(const Rules& rules, const Sizes& sizes, const std::vector<Model>& models) {
  for (const Model model : models) {
    if (rules.wanted().has(Property::realtime) && model > Model::x86)
      warn(
          fmt::format("{} has no clock, so nothing can break realtime there; x86 and stress have one", name_of(model)));
    if (rules.only.has(Property::race) && judges_only_values(model))
      warn(fmt::format("{} judges only values, so it finds no race; sc and cpp do", name_of(model)));
  }
  warn_of_workload(rules, sizes);
}

void warn_of_idle_checks_on_real_threads(const Rules& rules, const Sizes& sizes) {
  if (rules.only.has(Property::race)) warn("stress judges only values, so it finds no race; fuzz does");
  warn_of_workload(rules, sizes);
}

void note_lone_property(const Rules& rules, std::vector<std::string>& lines, Json& json) {
  if (rules.only.empty()) return;
  lines.push_back(
      fmt::format("Only {} {} looked for.", joined(rules.only), rules.only.names().size() == 1 ? "was" : "were"));
  json.add("only", list_of(rules.only));
}

void note_unchecked_races(const Scenario& scenario, const Rules& rules, std::vector<std::string>& lines) {
  if (scenario.info.is_users && judges_only_values(rules.model) && rules.only.empty())
    lines.push_back(
        fmt::format("Data races are not looked for under {}; --model cpp finds them.", name_of(rules.model)));
}

}  // namespace slotcheck::cli
