#include <algorithm>
#include <array>

#include <slotcheck/harness/proof/solver.hpp>

namespace slotcheck::proof {
namespace {

class EnumeratingSolver final : public Solver {
 public:
  std::optional<Offence> refute(const Obligation& obligation) override {
    std::array<State, 2> row{};
    const auto holds = [&](const Obligation::Fact& fact) {
      return fact.formula.holds(row.at(fact.now), row.at(fact.later));
    };
    const auto offends = [&] {
      return std::all_of(obligation.facts.begin(), obligation.facts.end(), holds) && !holds(obligation.goal);
    };
    const std::vector<Command>& commands = figure_1().commands;
    do {
      if (!obligation.ends_with_step && offends()) return Offence{row[0], std::nullopt};
      for (std::size_t command = 0; command < commands.size() && obligation.ends_with_step; ++command) {
        if (!commands[command].guard.holds(row[0])) continue;
        row[1] = commands[command].apply(row[0]);
        if (offends()) return Offence{row[0], command};
      }
    } while (count_up(row[0]));
    return std::nullopt;
  }

 private:
  static bool count_up(State& state) {
    for (std::size_t variable = 0; variable < figure_1_variables; ++variable) {
      const bool is_counter = variable <= static_cast<std::size_t>(Variable::beta);
      if (++state.values[variable] < (is_counter ? commands_per_thread : 2)) return true;
      state.values[variable] = 0;
    }
    return false;
  }
};

}  // namespace

std::unique_ptr<Solver> enumerating_solver() { return std::make_unique<EnumeratingSolver>(); }

}  // namespace slotcheck::proof
