// Decides the premises of the paper's rules over all states, reachable or not.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <slotcheck/harness/proof/figure.hpp>

namespace slotcheck::proof {

/// Asks for a row of states in which all the facts hold and the goal does not.
struct Obligation {
  struct Fact {
    Formula formula;
    std::size_t now;
    std::size_t later;
  };

  std::size_t states = 1;
  /// The last state follows from the one before it by one command.
  bool ends_with_step = false;
  std::vector<Fact> facts;
  Fact goal;
};

struct Offence {
  /// The state before the command, or the first one if there is no command.
  State state;
  std::optional<std::size_t> command;
};

class Solver {
 public:
  virtual ~Solver() = default;
  /// Nothing if the obligation is met.
  virtual std::optional<Offence> refute(const Obligation& obligation) = 0;
};

/// Tries each of Figure 1's 6,400 states. It takes obligations about one state or one step.
std::unique_ptr<Solver> enumerating_solver();
/// Figure 2 with unbounded timestamps. Z3 is loaded only now, so that no program links it; null if it is missing.
std::unique_ptr<Solver> z3_solver();

}  // namespace slotcheck::proof
