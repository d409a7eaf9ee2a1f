#include <dlfcn.h>
#include <fmt/format.h>

#include <slotcheck/harness/proof/solver.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::proof {
namespace {

std::string declaration_of_state(std::size_t state) {
  std::string text;
  for (std::size_t variable = 0; variable < variable_names.size(); ++variable) {
    const std::string name = smt_name(variable, state);
    const int values = variable <= static_cast<std::size_t>(Variable::beta) ? commands_per_thread : 2;
    text += fmt::format("(declare-const {} Int)", name);
    if (variable < figure_1_variables) text += fmt::format("(assert (and (<= 0 {0}) (< {0} {1})))", name, values);
  }
  return text;
}

std::string step_between(std::size_t before, std::size_t after) {
  std::string text = "(declare-const command Int)(assert (or";
  const std::vector<Command>& commands = figure_2().commands;
  for (std::size_t number = 0; number < commands.size(); ++number) {
    text += fmt::format(" (and (= command {}) {}", number, commands[number].guard.smt(before, before));
    for (std::size_t variable = 0; variable < variable_names.size(); ++variable) {
      std::string value = smt_name(variable, before);
      for (const Assignment& assignment : commands[number].assignments) {
        if (assignment.target != static_cast<Variable>(variable)) continue;
        value = fmt::format("(ite {} {} {})", assignment.applies.smt(before, before),
                            assignment.value.smt(before, before), value);
      }
      text += fmt::format(" (= {} {})", smt_name(variable, after), value);
    }
    text += ")";
  }
  return text + "))";
}

/// Speaks SMT-LIB to Z3 through its C interface.
class Z3Solver final : public Solver {
 public:
  explicit Z3Solver(void* library) : library_(library) {
    void* const config = function<void*()>("Z3_mk_config")();
    context_ = function<void*(void*)>("Z3_mk_context")(config);
    function<void(void*)>("Z3_del_config")(config);
  }
  ~Z3Solver() override { reinterpret_cast<void (*)(void*)>(dlsym(library_, "Z3_del_context"))(context_); }
  Z3Solver(const Z3Solver&) = delete;
  Z3Solver& operator=(const Z3Solver&) = delete;

  std::optional<Offence> refute(const Obligation& obligation) override {
    std::string script = "(push)";
    for (std::size_t state = 0; state < obligation.states; ++state) script += declaration_of_state(state);
    const std::size_t shown = obligation.ends_with_step ? obligation.states - 2 : 0;
    if (obligation.ends_with_step) script += step_between(shown, shown + 1);
    for (const Obligation::Fact& fact : obligation.facts)
      script += fmt::format("(assert {})", fact.formula.smt(fact.now, fact.later));
    const Obligation::Fact& goal = obligation.goal;
    const std::string answer =
        ask(script + fmt::format("(assert (not {}))(check-sat)", goal.formula.smt(goal.now, goal.later)));
    if (answer != "unsat\n" && answer != "sat\n") throw Error("Z3 gave no answer: " + answer);

    std::optional<Offence> offence;
    if (answer == "sat\n") {
      offence.emplace();
      for (std::size_t variable = 0; variable < variable_names.size(); ++variable)
        offence->state.values[variable] = value_of(smt_name(variable, shown));
      if (obligation.ends_with_step) offence->command = value_of("command");
    }
    ask("(pop)");
    return offence;
  }

 private:
  template <class Signature>
  Signature* function(const char* name) const {
    void* const address = dlsym(library_, name);
    if (address == nullptr) throw Error(fmt::format("this Z3 is too old: it has no {}", name));
    return reinterpret_cast<Signature*>(address);
  }

  std::string ask(const std::string& script) {
    return function<const char*(void*, const char*)>("Z3_eval_smtlib2_string")(context_, script.c_str());
  }

  /// The answer is "3" or "(- 3)".
  int value_of(const std::string& name) {
    const std::string answer = ask(fmt::format("(eval {} :completion true)", name));
    return answer.starts_with("(-") ? -std::stoi(answer.substr(2)) : std::stoi(answer);
  }

  void* library_;
  void* context_;
};

}  // namespace

std::unique_ptr<Solver> z3_solver() {
  for (const char* name : {"libz3.so", "libz3.so.4"}) {
    if (void* const library = dlopen(name, RTLD_NOW | RTLD_LOCAL)) return std::make_unique<Z3Solver>(library);
  }
  return nullptr;
}

}  // namespace slotcheck::proof
