#include <slotcheck/harness/proof/figure.hpp>

#include <slotcheck/harness/proof/notation.hpp>

namespace slotcheck::proof {
namespace {

struct Figures : Notation {
  /// Each command also moves its program counter on, and after the last the thread calls again.
  [[nodiscard]] Figure without_timestamps() const {
    const std::vector<std::vector<Assignment>> effects{
        /* a-2 */ {{Variable::wp, 1 - r}},
        /* a-1 */ {{Variable::wi, 1 - li(wp)}},
        /* a   */ {},
        /* a+1 */ {{Variable::li0, wi, wp == 0}, {Variable::li1, wi, wp == 1}},
        /* a+2 */ {{Variable::l, wp}},
        /* b-3 */ {{Variable::rp, l}},
        /* b-2 */ {{Variable::r, rp}},
        /* b-1 */ {{Variable::ri, li(rp)}},
        /* b   */ {},
        /* b+1 */ {}};
    Figure figure{1, figure_1_variables, {}, {}};
    figure.initial[Variable::l] = figure.initial[Variable::wp] = 1;
    for (int number = 0; number < 2 * commands_per_thread; ++number) {
      const Variable counter = number < commands_per_thread ? Variable::alpha : Variable::beta;
      figure.commands.push_back({Formula(counter) == command(number), effects[static_cast<std::size_t>(number)]});
      figure.commands.back().assignments.push_back({counter, (number + 1) % commands_per_thread});
    }
    return figure;
  }

  [[nodiscard]] Figure with_timestamps() const {
    const std::vector<std::vector<Assignment>> effects{
        /* a-2 */ {{Variable::wtm, wtm + 1}},
        /* a-1 */ {},
        /* a   */
        {{Variable::d00_tm, wtm, wp == 0 && wi == 0},
         {Variable::d01_tm, wtm, wp == 0 && wi == 1},
         {Variable::d10_tm, wtm, wp == 1 && wi == 0},
         {Variable::d11_tm, wtm, wp == 1 && wi == 1}},
        /* a+1 */ {{Variable::li0_tm, wtm, wp == 0}, {Variable::li1_tm, wtm, wp == 1}},
        /* a+2 */ {},
        /* b-3 */ {},
        /* b-2 */ {},
        /* b-1 */ {{Variable::rtm, li_tm(rp)}},
        /* b   */ {{Variable::rtm, d_tm(rp, ri)}},
        /* b+1 */ {}};
    Figure figure = without_timestamps();
    figure.number = 2;
    figure.variables = variable_names.size();
    figure.initial[Variable::wtm] = figure.initial[Variable::li1_tm] = figure.initial[Variable::d10_tm] = 1;
    // The paper's ⊥, below every timestamp.
    figure.initial[Variable::d01_tm] = figure.initial[Variable::d11_tm] = -1;
    for (std::size_t number = 0; number < effects.size(); ++number) {
      std::vector<Assignment>& assignments = figure.commands[number].assignments;
      assignments.insert(assignments.end(), effects[number].begin(), effects[number].end());
    }
    return figure;
  }
};

}  // namespace

State Command::apply(const State& state) const {
  State next = state;
  for (const Assignment& assignment : assignments) {
    if (assignment.applies.holds(state)) next[assignment.target] = assignment.value.evaluate(state, state);
  }
  return next;
}

const Figure& figure_1() {
  static const Figure figure = Figures().without_timestamps();
  return figure;
}

const Figure& figure_2() {
  static const Figure figure = Figures().with_timestamps();
  return figure;
}

}  // namespace slotcheck::proof
