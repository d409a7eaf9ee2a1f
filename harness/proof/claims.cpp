#include <slotcheck/harness/proof/claims.hpp>

#include <utility>

#include <slotcheck/harness/proof/notation.hpp>

namespace slotcheck::proof {
namespace {

struct Claims : Notation {
  using enum Rule;
  using enum Source;

  [[nodiscard]] std::vector<Claim> race_freedom() const {
    const Formula slots_differ = wp != rp || wi != ri;
    return {
        {"Cond1", 1, implies(alpha.is_in({a, a_plus_1}), wi != li(wp))},
        {"Cond2", 1, implies(beta != b_minus_2, r == rp)},
        {"Cond3", 1, implies(alpha.is_in({a_minus_1, a, a_plus_1}) && reader_has_slot, wp != r || ri == li(rp))},
        {"Race-freedom-ex",
         1,
         implies(alpha.is_in({a, a_plus_1}) && reader_has_slot, slots_differ),
         consequence,
         {"Cond1", "Cond2", "Cond3"}},
        {"Race-freedom", 1, implies(alpha == a && beta == b, slots_differ), consequence, {"Race-freedom-ex"}},
        {"Reader-index", 1, implies(reader_has_slot, ri == li(rp)), induction, {}, {}, misprint},
        {"Reader-index-corrected",
         1,
         implies(reader_has_slot && alpha.is_in({a_minus_1, a, a_plus_1}) && wp == rp, ri == li(rp)),
         consequence,
         {"Cond2", "Cond3"},
         {},
         correction},
        {"Pair-agreement",
         1,
         (rp == r || rp == l) && implies(alpha != a_minus_2 && wp != l, r == l && rp == l),
         induction,
         {},
         {},
         supplied},
    };
  }

  [[nodiscard]] std::vector<Claim> coherence() const {
    const auto is_current = [&](const Formula& stamp) { return stamp <= wtm; };
    const auto grows = [](const Formula& stamp) { return stamp <= stamp.primed(); };
    return {
        {"Stamp-bound", 2, for_all_locations(is_current)},
        {"Location-monotonicity", 2, for_all_locations(grows), induction, {"Stamp-bound"}},
        {"Slot-stamped", 2, implies(alpha == a_plus_1, wtm == d_tm(wp, wi))},
        {"Inv-a",
         2,
         for_both_pairs([&](const Formula& p) { return li_tm(p) == d_tm(p, li(p)); }),
         induction,
         {"Cond1", "Slot-stamped"}},
        {"CondA",
         2,
         implies(beta == b, rtm == d_tm(rp, ri)),
         induction,
         {"Inv-a", "Reader-index-corrected", "Race-freedom-ex"}},
        {"Index-stamped", 2, implies(alpha == a_plus_2, li_tm(wp) == wtm)},
        {"Index-bound", 2, for_both_pairs([&](const Formula& p) { return is_current(li_tm(p)); })},
        {"Inv-1", 2, grows(li_tm(l)), induction, {"Location-monotonicity", "Index-stamped", "Index-bound"}},
        {"Read-bound", 2, implies(reader_has_slot, rtm <= li_tm(rp)), induction, {"Location-monotonicity", "CondA"}},
        {"Latest-is-newest",
         2,
         for_both_pairs([&](const Formula& p) { return implies(alpha != a_plus_2 || wp != p, li_tm(p) <= li_tm(l)); }),
         induction,
         {"Index-stamped", "Index-bound"},
         {},
         supplied},
        {"Read-start-bound",
         2,
         implies(beta == b_minus_3, rtm <= li_tm(rp) && li_tm(rp) <= li_tm(l)),
         consequence,
         {"Read-bound", "Inv-1"},
         {"Pair-agreement", "Latest-is-newest"}},
        {"CondB",
         2,
         implies(beta.is_in({b_minus_2, b_minus_1}), rtm <= li_tm(rp)),
         induction,
         {"Location-monotonicity", "Read-start-bound"}},
        {"Reader-monotonicity", 2, grows(rtm), induction, {"CondA", "CondB"}},
        {"Coherence", 2, from_to(b_plus_1, b_plus_1, grows(rtm)), consequence, {"Reader-monotonicity"}},
    };
  }

  [[nodiscard]] std::vector<Claim> freshness() const {
    const Formula has_read = beta.is_in({b, b_plus_1});
    return {
        {"Inv-e", 2, for_all_slots([&](const Formula& stamp) { return stamp < wtm + 1; })},
        {"Inv-f", 2, implies(has_read, rtm == d_tm(ri, rp)), induction, {"Race-freedom", "CondA"}, {}, misprint},
        {"Inv-f-corrected",
         2,
         implies(has_read, rtm == d_tm(rp, ri)),
         induction,
         {"Race-freedom", "CondA"},
         {"Race-freedom-ex"},
         correction},
        {"Freshness-no-future",
         2,
         from_to(b_plus_1, b_minus_2, rtm < wtm.primed() + 1),
         induction,
         {"Inv-e", "Inv-f-corrected", "Reader-monotonicity"},
         {"Writer-monotonicity"}},
        {"Latest-when-idle",
         2,
         implies(alpha == a_minus_2, li_tm(l) == wtm),
         induction,
         {"Index-stamped"},
         {},
         supplied},
        {"Latest-bound", 2, li_tm(l) >= wtm - 1, induction, {}, {"Latest-when-idle", "Index-stamped"}},
        {"Reader-pair-monotonicity",
         2,
         li_tm(rp) <= li_tm(rp).primed(),
         induction,
         {"Location-monotonicity", "Read-start-bound"},
         {},
         supplied},
        {"Pair-pick",
         2,
         from_to(b_minus_3, b_minus_2, li_tm(rp).primed() >= li_tm(l)),
         induction,
         {"Inv-1", "Location-monotonicity"}},
        {"Index-pick",
         2,
         from_to(b_minus_1, b, rtm.primed() >= li_tm(rp)),
         induction,
         {"Location-monotonicity"},
         {"Reader-pair-monotonicity"}},
        {"Inv-k",
         2,
         from_to(b_minus_3, b, rtm.primed() >= wtm - 1),
         composition,
         {"Latest-bound", "Pair-pick", "Location-monotonicity", "Index-pick"},
         {"Reader-pair-monotonicity"},
         paper,
         0,
         3},
        {"Freshness",
         2,
         from_to(b_minus_3, b_plus_1, rtm.primed() >= wtm - 1),
         composition,
         {"Reader-monotonicity", "Inv-k"},
         {},
         paper,
         0,
         4},
        {"Freshness-idle-writer",
         2,
         from_to(b_minus_3, b_plus_1, implies(alpha == a_minus_2, rtm.primed() >= wtm)),
         composition,
         {"Latest-when-idle", "Pair-pick", "Reader-pair-monotonicity", "Index-pick", "Reader-monotonicity"},
         {},
         supplied,
         0,
         4},
    };
  }

  [[nodiscard]] std::vector<Claim> all() const {
    std::vector<Claim> claims = race_freedom();
    for (Claim& claim : coherence()) claims.push_back(std::move(claim));
    claims.push_back({"Writer-monotonicity", 2, wtm <= wtm.primed(), induction, {}, {}, supplied});
    for (Claim& claim : freshness()) claims.push_back(std::move(claim));
    return claims;
  }

  [[nodiscard]] Formula from_to(const Formula& first, const Formula& last, const Formula& conclusion) const {
    return implies(beta == first && beta.primed() == last, conclusion);
  }

  Formula reader_has_slot = beta.is_not_in({b_minus_2, b_minus_1});
};

}  // namespace

std::string Claim::rule_name(bool has_support) const {
  if (rule == Rule::composition) return "Composition";
  if (rule == Rule::consequence)
    return support.size() + further_support.size() > 1 ? "Conjunction, Consequence" : "Consequence";
  return std::string(has_support ? "RegisterScenario" : "Induction") + (formula.has_primes() ? "-T" : "-S");
}

const std::vector<Claim>& paper_claims() {
  static const std::vector<Claim> claims = Claims().all();
  return claims;
}

}  // namespace slotcheck::proof
