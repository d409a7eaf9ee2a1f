#include <slotcheck/harness/cli/arguments.hpp>

#include <algorithm>
#include <random>

#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {

std::optional<std::string> Arguments::text(const std::string& option) const {
  return has(option) ? std::optional(options.at(option).back()) : std::nullopt;
}

std::optional<std::uint64_t> Arguments::number(const std::string& option, std::uint64_t least,
                                               std::uint64_t most) const {
  const std::optional<std::string> digits = text(option);
  return digits ? std::optional(parse_number("--" + option, *digits, least, most)) : std::nullopt;
}

const std::string& Arguments::config_text() const {
  if (!read_config) read_config = read_text_file(text("config").value());
  return *read_config;
}

Rules Arguments::rules() const {
  Rules rules;
  rules.realtime = has("realtime");
  rules.invariants = has("invariants");
  rules.counts_outcomes = has("outcomes");
  if (rules.invariants) rules.model = Model::sc;
  if (const auto name = text("model")) rules.model = parse_name(all_models, "model", *name);
  if (const auto list = text("property")) rules.only = parse_properties(*list);
  rules.step_limit =
      static_cast<StepCount>(number("max-steps", least_step_limit, greatest_step_limit).value_or(default_step_limit));
  return rules;
}

std::vector<Model> Arguments::models_or(const std::vector<Model>& usual) const {
  std::vector<Model> models;
  for (const std::string& list : all("models")) {
    for (const std::string& name : split(list, ',')) {
      const Model model = parse_name(all_models, "model", trim(name));
      if (std::find(models.begin(), models.end(), model) == models.end()) models.push_back(model);
    }
  }
  return models.empty() ? usual : models;
}

Sizes Arguments::sizes() const {
  Sizes sizes;
  for (const SizeField& field : size_fields) {
    if (const auto size = number(field.name, 1, field.most)) sizes.*field.member = static_cast<std::uint32_t>(*size);
  }
  return sizes;
}

StrategyKind Arguments::strategy() const {
  const std::string name = text("strategy").value_or("portfolio");
  return name == "uniform" ? StrategyKind::random : parse_name(all_strategies, "strategy", name);
}

Budget Arguments::budget() const {
  const std::optional<std::string> time = text("time");
  return {number("runs", 1, std::uint64_t{1} << 62U),
          time ? std::optional(parse_duration("--time", *time)) : std::nullopt};
}

unsigned Arguments::jobs() const {
  constexpr unsigned most_jobs = 512;
  return static_cast<unsigned>(number("jobs", 1, most_jobs).value_or(std::min(usable_jobs(), most_jobs)));
}

/// Short enough to type, and far enough from the last one for the executions to be new.
std::uint64_t random_seed() {
  std::random_device source;
  return (std::uint64_t{source()} << 32U | source()) >> 16U;
}

}  // namespace slotcheck::cli
