#include <fmt/format.h>

#include <array>

#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/litmus/final_states.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

void print_states_json(const std::string& file, const litmus::Test& test, Model model,
                       const litmus::FinalStates& result) {
  std::vector<std::string> states;
  for (const auto& [state, meets_condition] : result.states) states.push_back(state);
  Json json = Json::object();
  json.add("file", file)
      .add("name", test.name)
      .add("model", name_of(model))
      .add("states", states)
      .add("complete", result.is_complete)
      .add("race", result.has_race);
  if (test.condition && result.is_complete)
    json.add("ok", result.satisfies(test.quantifier)).add("observation", result.observation());
  print_json(json);
}

/// Laid out as herd7 does it.
void print_states(const litmus::Test& test, Model model, const litmus::FinalStates& result) {
  constexpr std::array<const char*, 3> kinds{"Allowed", "Forbidden", "Required"};
  print_line(fmt::format("Test {} {}under {} (simulated)", test.name,
                         test.condition ? kinds[static_cast<std::size_t>(test.quantifier)] + std::string(" ") : "",
                         name_of(model)));
  print_line(fmt::format("States {}{}", result.states.size(), result.is_complete ? "" : " so far: the time ran out"));
  for (const auto& [state, meets_condition] : result.states) print_line(state);
  if (result.has_race) {
    print_line("Undef: some execution has a data race");
  } else if (test.condition && result.is_complete) {
    print_line(result.satisfies(test.quantifier) ? "Ok" : "No");
  }
  if (test.condition && result.is_complete)
    print_line(fmt::format("Observation {} {}", test.name, result.observation()));
  if (model == Model::arm || model == Model::arm_rcpc)
    print_line("Load buffering is left out, so real ARM may reach more states.");
  print("\n");
}

}  // namespace

ExitStatus litmus_command(const Arguments& arguments) {
  const std::vector<Model> models = arguments.models_or({Model::cpp});
  const Budget budget = arguments.budget();
  bool has_bad_file = false;
  bool is_complete = true;
  for (const std::string& file : arguments.operands) {
    litmus::Test test;
    try {
      test = litmus::parse(read_text_file(file), file);
    } catch (const Error& error) {
      complain(error.what());
      has_bad_file = true;
      continue;
    }
    for (const Model model : models) {
      const litmus::FinalStates result = litmus::final_states(test, model, litmus::usual_search_for(test), budget);
      arguments.has("json") ? print_states_json(file, test, model, result) : print_states(test, model, result);
      is_complete &= result.is_complete;
    }
  }
  if (has_bad_file) return ExitStatus::bad_input;
  return is_complete ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace slotcheck::cli
