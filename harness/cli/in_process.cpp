// `fuzz` and `replay` for a caller in C++, such as a GoogleTest case.
#include <slotcheck/harness/analysis/fuzz.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/cli/arguments.hpp>
#include <slotcheck/harness/cli/built_ins.hpp>
#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/harness/programs/closures.hpp>
#include <slotcheck/harness/report/story_report.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/slotcheck.hpp>

namespace slotcheck {
namespace {

Result failed_result(const Story& story, std::uint64_t executions) {
  const std::vector<std::string_view> names = story.violations.names();
  const std::string title =
      headline(story.reproducer.scenario, story.reproducer.rules.model, Verdict::fail, story.violations);
  return {"fail",
          {names.begin(), names.end()},
          executions,
          story.token,
          printable(title) + "\n\n" + story_text(story) + "\nToken: " + story.token + '\n'};
}

/// Goes through the command line's own checks, so that the two cannot differ.
cli::Arguments as_arguments(const FuzzOptions& options) {
  cli::Arguments arguments;
  arguments.options = {
      {"model", {options.model}}, {"strategy", {options.strategy}}, {"runs", {std::to_string(options.runs)}}};
  if (!options.property.empty()) arguments.options["property"] = {options.property};
  if (options.realtime) arguments.options["realtime"];
  const Sizes sizes{options.writers, options.readers, options.writes,    options.reads,
                    options.words,   options.threads, options.operations};
  for (const SizeField& field : size_fields) {
    if (const std::optional<std::uint32_t> size = sizes.*field.member)
      arguments.options[field.name] = {std::to_string(*size)};
  }
  return arguments;
}

Result fuzz_scenario(const Scenario& scenario, const FuzzOptions& options) {
  const cli::Arguments arguments = as_arguments(options);
  const FuzzPlan plan{arguments.rules(), arguments.sizes(), arguments.strategy(), options.seed, arguments.budget(), 1};
  const FuzzOutcome outcome = fuzz(scenario, plan);
  if (outcome.failure) {
    Result failed = failed_result(tell(scenario, *outcome.failure), outcome.executions);
    const std::string doubt = scenario.doubt_about_failures();
    if (doubt.empty()) return failed;
    return {"unknown",
            {},
            failed.executions,
            failed.token,
            "This is no verdict: " + printable(doubt) + ".\n" + failed.report};
  }
  return {"pass",
          {},
          outcome.executions,
          "",
          printable(headline(scenario.info.name, plan.rules.model, Verdict::pass, {})) + '\n'};
}

Result replay_scenario(const Scenario& scenario, const std::string& token) {
  try {
    return failed_result(tell(scenario, parse_token(token)), 1);
  } catch (const StaleToken& stale) {
    return {"unknown", {}, 1, token, printable(stale.what()) + '\n'};
  }
}

/// What the tokens of a closure without a name are for.
constexpr const char* closure_name = "closure";

}  // namespace

Result run_fuzz(const std::string& register_name, const FuzzOptions& options) {
  add_built_ins();
  return fuzz_scenario(find_scenario(register_name), options);
}

Result run_replay(const std::string& token) {
  add_built_ins();
  return replay_scenario(find_scenario(parse_token(token).scenario), token);
}

Result detail::fuzz_object(const ObjectDefinition& object, const FuzzOptions& options) {
  return fuzz_scenario(*object.scenario, options);
}

Result detail::replay_object(const ObjectDefinition& object, const std::string& token) {
  return replay_scenario(*object.scenario, token);
}

Result detail::fuzz_closure(const Build& build, Closure closure, const FuzzOptions& options) {
  return fuzz_scenario(scenario_of_closure(closure_name, build, closure), options);
}

Result detail::replay_closure(const Build& build, Closure closure, const std::string& token) {
  return replay_scenario(scenario_of_closure(closure_name, build, closure), token);
}

}  // namespace slotcheck
