#include <slotcheck/harness/proof/claim_monitor.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace slotcheck {
namespace {

std::string first_false(const std::vector<const proof::Claim*>& claims, const proof::State& earlier,
                        const GhostRun::Move& move) {
  for (const proof::Claim* claim : claims) {
    if (!claim->formula.holds(earlier, move.after))
      return fmt::format("The paper's {} is false after step {}: {}.", claim->name, move.step + 1,
                         claim->formula.text());
  }
  return "";
}

}  // namespace

ClaimMonitor::ClaimMonitor() {
  for (const proof::Claim& claim : proof::paper_claims()) {
    if (claim.source != proof::Source::misprint)
      (claim.formula.has_primes() ? pair_claims_ : state_claims_).push_back(&claim);
  }
}

std::string ClaimMonitor::first_broken_claim(const Trace& trace, SimulatedRegister& simulated) {
  const GhostRun run = ghost_states(trace, simulated);
  // Transition invariants are checked this far back, which keeps long runs linear.
  constexpr std::size_t farthest_pair = 32;
  constexpr std::size_t most_remembered_pairs = std::size_t{1} << 20U;
  if (good_pairs_.size() > most_remembered_pairs) {
    good_states_.clear();
    good_pairs_.clear();
  }
  // The initial state is number 0.
  std::vector<std::uint64_t> numbers{0};
  for (std::size_t now = 0; now < run.moves.size(); ++now) {
    const GhostRun::Move& move = run.moves[now];
    auto known = good_states_.find(move.after);
    if (known == good_states_.end()) {
      if (std::string sentence = first_false(state_claims_, move.after, move); !sentence.empty()) return sentence;
      known = good_states_.emplace(move.after, good_states_.size() + 1).first;
    }
    for (std::size_t earlier = now - std::min(now, farthest_pair); earlier <= now; ++earlier) {
      const std::uint64_t pair = numbers[earlier] << 32U | known->second;
      if (good_pairs_.contains(pair)) continue;
      const proof::State& before = earlier == 0 ? run.initial : run.moves[earlier - 1].after;
      if (std::string sentence = first_false(pair_claims_, before, move); !sentence.empty()) return sentence;
      good_pairs_.insert(pair);
    }
    numbers.push_back(known->second);
  }
  return "";
}

}  // namespace slotcheck
