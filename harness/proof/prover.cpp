#include <slotcheck/harness/proof/prover.hpp>

#include <algorithm>
#include <utility>

#include <slotcheck/harness/proof/notation.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck::proof {
namespace {

using Fact = Obligation::Fact;

/// Each state of the row is reachable and precedes the next, so a proved invariant holds of every state or pair.
Obligation obligation_with(const std::vector<Formula>& support, std::size_t states, bool ends_with_step,
                           const Formula& goal, std::size_t goal_from) {
  Obligation obligation{states, ends_with_step, {}, {goal, goal_from, states - 1}};
  for (const Formula& invariant : support) {
    for (std::size_t now = 0; now < states; ++now) {
      if (!invariant.has_primes()) obligation.facts.push_back({invariant, now, now});
      for (std::size_t later = now + 1; later < states && invariant.has_primes(); ++later)
        obligation.facts.push_back({invariant, now, later});
    }
  }
  return obligation;
}

std::vector<Obligation> obligations_of(const Claim& claim, Rule rule, const std::vector<Formula>& support) {
  const Formula& goal = claim.formula;
  if (rule == Rule::consequence) return {obligation_with(support, goal.has_primes() ? 2 : 1, false, goal, 0)};
  if (rule == Rule::composition) {
    // The reader passes through every command on its way (see `is_wait_free`), so each gives a state in between.
    const auto states = 1 + static_cast<std::size_t>(claim.last_command) - claim.first_command;
    Obligation chain = obligation_with(support, states, false, goal, 0);
    for (std::size_t state = 0; state < states; ++state) {
      chain.facts.push_back({Formula(Variable::beta) == claim.first_command + static_cast<int>(state), state, state});
    }
    // The claim must say nothing about other pairs of commands.
    const Formula beta = Variable::beta;
    return {chain, obligation_with({}, 2, false,
                                   goal || (beta == claim.first_command && beta.primed() == claim.last_command), 0)};
  }
  if (!goal.has_primes()) {
    Obligation step = obligation_with(support, 2, true, goal, 1);
    step.facts.push_back({goal, 0, 0});
    return {step};
  }
  Obligation further_step = obligation_with(support, 3, true, goal, 0);
  further_step.facts.push_back({goal, 0, 1});
  return {obligation_with(support, 2, true, goal, 0), further_step};
}

Attempt attempt(Solver& solver, const Claim& claim, Rule rule, const std::vector<Formula>& support) {
  if (!claim.formula.has_primes() && !claim.formula.holds((claim.figure == 1 ? figure_1() : figure_2()).initial))
    return {};
  for (const Obligation& obligation : obligations_of(claim, rule, support)) {
    if (std::optional<Offence> offence = solver.refute(obligation)) return {false, offence};
  }
  return {true, std::nullopt};
}

bool is_wait_free(Solver& solver) {
  const std::vector<Command>& commands = figure_1().commands;
  const auto has_command = [&](std::size_t first) {
    Formula any = commands[first].guard;
    for (std::size_t at = first + 1; at < first + commands_per_thread; ++at) any = any || commands[at].guard;
    return any;
  };
  const auto moves_on = [](const Formula& counter) {
    return counter.primed() == counter + 1 || (counter == commands_per_thread - 1 && counter.primed() == 0);
  };
  const Notation is;
  const Formula one_moves_on =
      (moves_on(is.alpha) && is.beta.primed() == is.beta) || (moves_on(is.beta) && is.alpha.primed() == is.alpha);
  return !solver.refute(obligation_with({}, 1, false, has_command(0) && has_command(commands_per_thread), 0)) &&
         !solver.refute(obligation_with({}, 2, true, one_moves_on, 0));
}

/// Adds the formulas of those named claims that are proved already. Anything else would allow a circular proof.
void add_proved(const std::vector<std::string>& names, const std::vector<ClaimResult>& earlier,
                std::vector<Formula>& support) {
  for (const ClaimResult& result : earlier) {
    if (result.is_proved && std::find(names.begin(), names.end(), result.claim->name) != names.end())
      support.push_back(result.claim->formula);
  }
}

void try_rules(Solver& solver, const ProofResult& proof, ClaimResult& result) {
  const Claim& claim = *result.claim;
  std::vector<Formula> support;
  result.alone = attempt(solver, claim, Rule::induction, support);
  add_proved(claim.support, proof.claims, support);
  result.with_paper_support = attempt(solver, claim, claim.rule, support);
  result.is_proved = result.with_paper_support->has_worked;
  if (!result.is_proved && !claim.further_support.empty()) {
    add_proved(claim.further_support, proof.claims, support);
    result.with_further_support = attempt(solver, claim, claim.rule, support);
    result.is_proved = result.with_further_support->has_worked;
  }
  result.is_proved &= claim.rule != Rule::composition || proof.is_wait_free;
}

}  // namespace

std::string_view ClaimResult::status() const {
  if (!holds()) return "false";
  // Enumerating Figure 1 leaves nothing out.
  return is_proved || claim->figure == 1 ? "proved" : "bounded";
}

ProofResult prove(const std::vector<Claim>& claims, Solver* unbounded) {
  const StateGraph first(figure_1(), latest_enumerated_stamp);
  const StateGraph second(figure_2(), latest_enumerated_stamp);
  const std::unique_ptr<Solver> finite = enumerating_solver();
  ProofResult proof{first.states().size(), second.states().size(), {}, is_wait_free(*finite), unbounded != nullptr};
  for (const Claim& claim : claims) {
    ClaimResult result;
    result.claim = &claim;
    result.counterexample = (claim.figure == 1 ? first : second).refute(claim.formula);
    if (Solver* const solver = claim.figure == 1 ? finite.get() : unbounded) try_rules(*solver, proof, result);
    if (result.is_proved && !result.holds())
      throw Error(claim.name + " was proved, but enumeration refutes it: the prover is wrong");
    proof.claims.push_back(std::move(result));
  }
  return proof;
}

}  // namespace slotcheck::proof
