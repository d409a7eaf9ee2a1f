#pragma once

#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/proof/claims.hpp>
#include <slotcheck/harness/proof/solver.hpp>
#include <slotcheck/harness/proof/state_graph.hpp>

namespace slotcheck::proof {

/// Figure 2 is enumerated up to this `wtm`.
inline constexpr int latest_enumerated_stamp = 5;

/// One try at a rule. `offence` is absent if it worked, or if the claim is false in the initial state.
struct Attempt {
  bool has_worked = false;
  std::optional<Offence> offence;
};

struct ClaimResult {
  const Claim* claim = nullptr;
  /// By enumeration.
  std::optional<Counterexample> counterexample;
  /// Absent without a solver. The last is tried only if the paper's support is too weak.
  std::optional<Attempt> alone;
  std::optional<Attempt> with_paper_support;
  std::optional<Attempt> with_further_support;
  /// Its rule worked, with support that is proved itself. That covers any number of rounds.
  bool is_proved = false;

  [[nodiscard]] bool holds() const { return !counterexample; }
  /// "proved", "bounded" or "false".
  [[nodiscard]] std::string_view status() const;
};

struct ProofResult {
  std::size_t figure_1_states = 0;
  std::size_t figure_2_states = 0;
  std::vector<ClaimResult> claims;
  /// Whatever the state, each thread has a command to run and it moves the thread on by one, so an operation takes
  /// five steps.
  bool is_wait_free = false;
  bool has_unbounded_solver = false;
};

/// Checks each claim by enumeration and by its rule. `unbounded` may be null. Throws `Error` if the two disagree.
ProofResult prove(const std::vector<Claim>& claims, Solver* unbounded);

}  // namespace slotcheck::proof
