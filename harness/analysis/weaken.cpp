// Dualise and advance: keep the strongest assignments that are above no minimal one found so far. If one of them is
// correct, walk down from it to a new minimal one. When they are all wrong, there is no other.
#include <slotcheck/harness/analysis/weaken.hpp>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

namespace slotcheck {
namespace {

/// relaxed < acquire, release < acq_rel < seq_cst.
bool is_at_most(char weaker, char stronger) {
  return weaker == stronger || weaker == 'r' || stronger == 's' || (stronger == 'b' && weaker != 's');
}

bool is_at_most(const std::string& weaker, const std::string& stronger) {
  return std::equal(weaker.begin(), weaker.end(), stronger.begin(),
                    [](char left, char right) { return is_at_most(left, right); });
}

/// Those that are below no other.
std::set<std::string> strongest_of(const std::set<std::string>& assignments) {
  std::set<std::string> strongest;
  std::copy_if(assignments.begin(), assignments.end(), std::inserter(strongest, strongest.end()),
               [&](const std::string& one) {
                 return std::none_of(assignments.begin(), assignments.end(),
                                     [&](const std::string& other) { return other != one && is_at_most(one, other); });
               });
  return strongest;
}

class Weakener {
 public:
  Weakener(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan)
      : base_(scenario.info.base_name()), models_(models), plan_(plan) {
    result_.sites = find_sites(scenario);
  }

  Weakening run() {
    const std::string strongest(result_.sites.size(), 's');
    std::set<std::string> frontier{strongest};
    while (true) {
      const auto correct = std::find_if(frontier.begin(), frontier.end(),
                                        [&](const std::string& letters) { return is_correct(letters); });
      if (correct == frontier.end()) break;
      result_.minimal.push_back(explained(descend(*correct)));
      frontier = avoiding(frontier, result_.minimal.back().letters);
    }
    if (result_.minimal.empty()) result_.strongest_failure = verdict_on(strongest).second;
    std::sort(result_.minimal.begin(), result_.minimal.end(),
              [](const auto& left, const auto& right) { return left.letters < right.letters; });
    return result_;
  }

 private:
  /// The first model under which the assignment does not pass, or else the one with the smallest bounds.
  const std::pair<Model, Decision>& verdict_on(const std::string& letters) {
    if (const auto known = verdicts_.find(letters); known != verdicts_.end()) return known->second;
    std::vector<Question> questions;
    questions.reserve(models_.size());
    for (const Model model : models_) questions.push_back({letters.empty() ? base_ : base_ + ":" + letters, model});
    const std::vector<Decision> decisions = decide(questions, plan_);
    const auto rank = [](const Decision& decision) {
      return std::tuple(decision.verdict != Verdict::fail, decision.verdict != Verdict::unknown,
                        decision.bounds.all_operations());
    };
    const auto worst =
        std::min_element(decisions.begin(), decisions.end(),
                         [&](const Decision& left, const Decision& right) { return rank(left) < rank(right); });
    result_.is_complete &= worst->verdict != Verdict::unknown;
    return verdicts_[letters] = {models_[static_cast<std::size_t>(worst - decisions.begin())], *worst};
  }

  bool is_correct(const std::string& letters) {
    for (const auto& [other, verdict] : verdicts_) {
      if (verdict.second.verdict == Verdict::fail && is_at_most(letters, other)) return false;
    }
    return verdict_on(letters).second.verdict == Verdict::pass;
  }

  /// The strongest assignments that differ from `letters` only in having, at `site`, a letter that `keep` accepts.
  template <class Keep>
  [[nodiscard]] std::set<std::string> lowered(const std::string& letters, std::size_t site, Keep keep) const {
    std::set<std::string> lower;
    for (const char letter : result_.sites[site].letters()) {
      if (is_at_most(letter, letters[site]) && keep(letter))
        lower.insert(std::string(letters).replace(site, 1, 1, letter));
    }
    return strongest_of(lower);
  }

  [[nodiscard]] std::set<std::string> one_step_below(const std::string& letters, std::size_t site) const {
    return lowered(letters, site, [&](char letter) { return letter != letters[site]; });
  }

  std::string descend(std::string letters) {
    for (std::size_t site = 0; site < letters.size();) {
      const std::set<std::string> below = one_step_below(letters, site);
      const auto correct =
          std::find_if(below.begin(), below.end(), [&](const std::string& weaker) { return is_correct(weaker); });
      if (correct == below.end()) {
        ++site;
      } else {
        letters = *correct;
      }
    }
    return letters;
  }

  [[nodiscard]] std::set<std::string> avoiding(const std::set<std::string>& frontier,
                                               const std::string& minimal) const {
    std::set<std::string> next;
    for (const std::string& letters : frontier) {
      if (!is_at_most(minimal, letters)) next.insert(letters);
      for (std::size_t site = 0; site < letters.size() && is_at_most(minimal, letters); ++site) {
        next.merge(lowered(letters, site, [&](char letter) { return !is_at_most(minimal[site], letter); }));
      }
    }
    return strongest_of(next);
  }

  MinimalAssignment explained(const std::string& letters) {
    MinimalAssignment assignment{letters, verdict_on(letters).second.bounds, {}};
    for (std::size_t site = 0; site < letters.size(); ++site) {
      for (const std::string& weaker : one_step_below(letters, site)) {
        const auto& [model, failure] = verdict_on(weaker);
        assignment.obstacles.push_back({site, weaker[site], model, failure});
      }
    }
    return assignment;
  }

  std::string base_;
  const std::vector<Model>& models_;
  const DecisionPlan& plan_;
  std::map<std::string, std::pair<Model, Decision>> verdicts_;
  Weakening result_;
};

}  // namespace

Weakening weaken(const Scenario& scenario, const std::vector<Model>& models, const DecisionPlan& plan) {
  return Weakener(scenario, models, plan).run();
}

}  // namespace slotcheck
