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
      .add("race", result.has_race)
      .add("cut_loops", result.has_cut_loops);
  if (test.condition && result.is_complete)
    json.add("ok", result.satisfies(test.quantifier)).add("observation", result.observation());
  print_json(json);
}

std::string text_of(const litmus::Node& proposition, bool is_inside_and = false) {
  if (proposition.kind == litmus::Node::Kind::address) return proposition.name;
  if (proposition.kind == litmus::Node::Kind::constant) return std::to_string(proposition.constant);
  if (proposition.kind == litmus::Node::Kind::variable) return proposition.name;
  const litmus::Node& left = proposition.operands[0];
  const litmus::Node& right = proposition.operands[1];
  if (proposition.name == "&&") return text_of(left, true) + " /\\ " + text_of(right, true);
  if (proposition.name == "||")
    return fmt::format(fmt::runtime(is_inside_and ? "({} \\/ {})" : "{} \\/ {}"), text_of(left), text_of(right));
  // The parser writes "not p" as 0 == p.
  if (left.kind == litmus::Node::Kind::constant) return "not (" + text_of(right) + ")";
  return fmt::format(fmt::runtime(proposition.name == "==" ? "{}={}" : "not ({}={})"), text_of(left), text_of(right));
}

/// herd7's own lines, which scripts parse, and then what else there is to say.
void print_states(const litmus::Test& test, Model model, const litmus::FinalStates& result, Seconds time) {
  constexpr std::array kinds{"Allowed", "Forbidden", "Required"};
  constexpr std::array quantifiers{"exists", "~exists", "forall"};
  const litmus::Quantifier quantifier = test.condition ? test.quantifier : litmus::Quantifier::forall;
  print_line(fmt::format("Test {} {}", test.name, kinds[static_cast<std::size_t>(quantifier)]));
  print_line(fmt::format("States {}{}", result.states.size(),
                         result.is_complete             ? ""
                         : result.has_missed_late_loads ? " so far: load buffering went beyond the search's limits"
                                                        : " so far: the time ran out"));
  for (const auto& [state, meets_condition] : result.states) print_line(state);
  if (result.is_complete) {
    const bool is_negated = quantifier == litmus::Quantifier::not_exists;
    print_line(std::string(result.has_cut_loops ? "Loop " : "") + (result.has_race                ? "Undef"
                                                                   : result.satisfies(quantifier) ? "Ok"
                                                                                                  : "No"));
    print_line("Witnesses");
    print_line(fmt::format("Positive: {} Negative: {}", is_negated ? result.others : result.meeting,
                           is_negated ? result.meeting : result.others));
    if (result.has_race) print_line("Flag *undef*");
    const bool is_constant = !test.condition || test.condition->kind == litmus::Node::Kind::constant;
    print_line(fmt::format("Condition {} ({})", quantifiers[static_cast<std::size_t>(quantifier)],
                           !is_constant                                       ? text_of(*test.condition)
                           : !test.condition || test.condition->constant != 0 ? "true"
                                                                              : "false"));
    print_line(fmt::format("Observation {} {} {} {}", test.name, result.observation(), result.meeting, result.others));
    print_line(fmt::format("Time {} {:.2f}", test.name, time.count()));
  }
  print_line(
      fmt::format("Simulated under {}.{}", name_of(model), result.has_race ? " Some execution has a data race." : ""));
  print("\n");
}

/// Returns whether the answer is complete.
bool answer(const Arguments& arguments, const std::string& file, const std::vector<Model>& models,
            const Budget& budget) {
  const litmus::Test test = litmus::parse(read_text_file(file), file);
  bool is_complete = true;
  for (const Model model : models) {
    const Stopwatch stopwatch;
    // The text counts executions.
    const litmus::Search search =
        arguments.has("json") ? litmus::usual_search_for(test, model) : litmus::Search::reduced;
    const litmus::FinalStates result = litmus::final_states(test, model, search, budget);
    arguments.has("json") ? print_states_json(file, test, model, result)
                          : print_states(test, model, result, stopwatch.elapsed());
    is_complete &= result.is_complete;
  }
  return is_complete;
}

}  // namespace

ExitStatus litmus_command(const Arguments& arguments) {
  const std::vector<Model> models = arguments.models_or({Model::cpp});
  const Budget budget = arguments.budget();
  bool has_bad_file = false;
  bool is_complete = true;
  for (const std::string& file : arguments.operands) {
    try {
      is_complete &= answer(arguments, file, models, budget);
    } catch (const Error& error) {
      complain(error.what());
      has_bad_file = true;
    }
  }
  if (has_bad_file) return ExitStatus::bad_input;
  return is_complete ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace slotcheck::cli
