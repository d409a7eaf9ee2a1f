#include <slotcheck/harness/cli/coverage.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/cli/console.hpp>

namespace slotcheck::cli {
namespace {

void warn_of_several_writers(const Rules& rules, const Sizes& sizes) {
  if (sizes.writers > 1U && (rules.only == Property::coherence || rules.only == Property::freshness))
    warn(fmt::format("with several writers nothing can break {}; look for linearisability", name_of(*rules.only)));
}

}  // namespace

void warn_of_idle_checks_in_simulation(const Rules& rules, const Sizes& sizes) {
  if (rules.wanted().has(Property::realtime) && rules.model > Model::x86) {
    warn(fmt::format("{} has no clock, so nothing can break realtime there; x86 and stress have one",
                     name_of(rules.model)));
  }
  if (rules.only == Property::race && rules.model != Model::sc && rules.model != Model::cpp)
    warn(fmt::format("{} judges only values, so it finds no race; sc and cpp do", name_of(rules.model)));
  warn_of_several_writers(rules, sizes);
}

void warn_of_idle_checks_on_real_threads(const Rules& rules, const Sizes& sizes) {
  if (rules.only == Property::race) warn("stress judges only values, so it finds no race; fuzz does");
  warn_of_several_writers(rules, sizes);
}

void note_lone_property(const Rules& rules, std::vector<std::string>& lines, Json& json) {
  if (!rules.only) return;
  lines.push_back(fmt::format("Only {} was looked for.", name_of(*rules.only)));
  json.add("only", name_of(*rules.only));
}

}  // namespace slotcheck::cli
