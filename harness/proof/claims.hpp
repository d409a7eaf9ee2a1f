#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <slotcheck/harness/proof/formula.hpp>

namespace slotcheck::proof {

enum class Rule : std::uint8_t {
  /// Induction-S or Induction-T; with support, RegisterScenario-S or RegisterScenario-T.
  induction,
  /// Conjunction of the support, then Consequence.
  consequence,
  /// Composition of the support along the reader's commands from `first_command` to `last_command`.
  composition
};

enum class Source : std::uint8_t {
  paper,
  /// In the paper, and false as printed.
  misprint,
  /// Stands in for the misprint before it.
  correction,
  /// Needed by the proof, but not in the paper.
  supplied
};

/// A state invariant, or with primes a transition invariant: one that relates any state to every later one.
struct Claim {
  std::string name;
  int figure;
  Formula formula;
  Rule rule = Rule::induction;
  /// Earlier claims: those that the paper names, and those to add if that is too weak.
  std::vector<std::string> support{};
  std::vector<std::string> further_support{};
  Source source = Source::paper;
  /// Values of β.
  int first_command = 0;
  int last_command = 0;

  [[nodiscard]] std::string rule_name(bool has_support) const;
};

/// In an order in which each rests only on earlier ones.
const std::vector<Claim>& paper_claims();

}  // namespace slotcheck::proof
