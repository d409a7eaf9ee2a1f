#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/analysis/repair.hpp>

namespace slotcheck {

/// An assignment of orders that is wrong as soon as any site is weakened, and for which no failure was found.
struct MinimalAssignment {
  /// Why a site cannot go one step lower.
  struct Obstacle {
    std::size_t site;
    char weaker_letter;
    Model model;
    Decision failure;
  };

  std::string letters;
  Proposal proposal;
  std::vector<Obstacle> obstacles;

  /// Whether the search of it came to an end.
  [[nodiscard]] bool is_proved() const { return proposal.trial.decision.verdict == Verdict::pass; }
};

struct Weakening {
  std::vector<AtomicSite> sites;
  /// The cheapest first. Empty if even seq_cst everywhere fails, and then `strongest_failure` tells why.
  std::vector<MinimalAssignment> minimal;
  Decision strongest_failure;
  /// False if the budget ended first. Then more may be correct than is reported.
  bool is_complete = true;
};

enum class Obstacles : bool { left_out, listed };

/// Finds every minimal assignment that is correct under all the models. It relies on a stronger order never adding an
/// execution. The plan's time is for the whole, and the listener is told how many candidates have been tried.
Weakening weaken(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan,
                 Obstacles obstacles = Obstacles::listed, const ProgressListener& on_progress = {});

}  // namespace slotcheck
