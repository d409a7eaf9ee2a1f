// The paper's two figures as transition systems.
#pragma once

#include <cstddef>
#include <vector>

#include <slotcheck/harness/proof/formula.hpp>

namespace slotcheck::proof {

struct Assignment {
  Variable target;
  Formula value;
  /// For an element of an array, whether it is the one that is indexed.
  Formula applies = Formula(0) == 0;
};

/// Its assignments all read the state before it.
struct Command {
  Formula guard;
  std::vector<Assignment> assignments;

  [[nodiscard]] State apply(const State& state) const;
};

struct Figure {
  int number;
  std::size_t variables;
  State initial;
  /// In the order of `command_names`.
  std::vector<Command> commands;
};

/// Figure 2 is Figure 1 with more assignments, all to timestamps. So each invariant of Figure 1 is one of Figure 2.
const Figure& figure_1();
const Figure& figure_2();

}  // namespace slotcheck::proof
