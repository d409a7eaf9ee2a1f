#pragma once

#include <string>
#include <vector>

#include <slotcheck/harness/analysis/decide.hpp>
#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {

/// A correct assignment of orders that is wrong as soon as any site is weakened.
struct MinimalAssignment {
  /// Why a site cannot go one step lower.
  struct Obstacle {
    std::size_t site;
    char weaker_letter;
    Model model;
    Decision failure;
  };

  std::string letters;
  /// The smallest bounds within which it passed one of the models.
  Sizes bounds;
  std::vector<Obstacle> obstacles;
};

struct Weakening {
  std::vector<AtomicSite> sites;
  /// Sorted by letters. Empty if even seq_cst everywhere fails, and then `strongest_failure` tells why.
  std::vector<MinimalAssignment> minimal;
  Decision strongest_failure;
  /// False if some assignment was undecided within the budget. Then more may be correct than is reported.
  bool is_complete = true;
};

/// Finds every minimal assignment that is correct under all the models. It relies on a stronger order never
/// adding an execution.
Weakening weaken(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan);

}  // namespace slotcheck
