// Checks the paper's claims along runs of the real code.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <unordered_set>
#include <vector>

#include <slotcheck/harness/proof/claims.hpp>
#include <slotcheck/harness/proof/ghost_states.hpp>

namespace slotcheck {

/// Runs meet the same states again and again, so it remembers those, and the pairs, in which every claim held.
class ClaimMonitor final : public InvariantMonitor {
 public:
  ClaimMonitor();
  /// The misprints are left out.
  std::string first_broken_claim(const Trace& trace, SimulatedRegister& simulated) override;

 private:
  using Claims = std::vector<const proof::Claim*>;

  Claims state_claims_;
  Claims pair_claims_;
  std::map<proof::State, std::uint32_t> good_states_;
  std::unordered_set<std::uint64_t> good_pairs_;
};

}  // namespace slotcheck
