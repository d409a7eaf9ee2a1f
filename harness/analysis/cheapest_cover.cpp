// Branch and bound, always on the shortest list that is not met yet.
#include <slotcheck/harness/analysis/cheapest_cover.hpp>

#include <algorithm>
#include <utility>

namespace slotcheck {
namespace {

class CoverSearch {
 public:
  CoverSearch(const OrderSpace& space, const std::vector<Demands>& needs, std::vector<Demands> excluded)
      : space_(space), needs_(needs), excluded_(std::move(excluded)) {}

  Cover run() {
    extend({}, 0);
    if (best_ && tries_left_ == 0) lower(*best_);
    return {best_, tries_left_ != 0};
  }

 private:
  [[nodiscard]] const Demands* shortest_unmet(const OrderAssignment& assignment) const {
    const Demands* shortest = nullptr;
    for (const Demands& need : needs_) {
      if ((shortest == nullptr || need.size() < shortest->size()) &&
          std::ranges::none_of(need, [&](Demand demand) { return assignment.meets(demand); }))
        shortest = &need;
    }
    return shortest;
  }

  [[nodiscard]] bool is_excluded(const OrderAssignment& assignment) const {
    return std::ranges::any_of(excluded_, [&](const Demands& all) {
      return std::ranges::all_of(all, [&](Demand demand) { return assignment.meets(demand); });
    });
  }

  void extend(const OrderAssignment& assignment, unsigned cost) {
    if (tries_left_ == 0 || (best_ && cost >= best_cost_) || is_excluded(assignment)) return;
    --tries_left_;
    const Demands* const need = shortest_unmet(assignment);
    if (need == nullptr) {
      best_ = assignment;
      best_cost_ = cost;
      return;
    }
    std::vector<std::pair<unsigned, Demand>> options;
    for (const Demand demand : *need) options.emplace_back(space_.cost_of(with(assignment, demand)), demand);
    std::ranges::stable_sort(options, {}, &std::pair<unsigned, Demand>::first);
    // All that meets an earlier option has been seen by the time of a later one.
    const std::size_t outer_exclusions = excluded_.size();
    for (const auto& [price, demand] : options) {
      extend(with(assignment, demand), price);
      excluded_.push_back({demand});
    }
    excluded_.resize(outer_exclusions);
  }

  static OrderAssignment with(OrderAssignment assignment, Demand demand) {
    assignment.meet(demand);
    return assignment;
  }

  /// For when the search has given up: leaves out each demand that is not needed.
  void lower(OrderAssignment& assignment) const {
    Demands kept = space_.demands();
    std::erase_if(kept, [&](Demand demand) { return !assignment.meets(demand); });
    for (std::size_t left_out = kept.size(); left_out-- > 0;) {
      OrderAssignment lower;
      for (std::size_t at = 0; at < kept.size(); ++at) {
        if (at != left_out) lower.meet(kept[at]);
      }
      if (shortest_unmet(lower) != nullptr) continue;
      assignment = lower;
      kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(left_out));
    }
  }

  const OrderSpace& space_;
  const std::vector<Demands>& needs_;
  std::vector<Demands> excluded_;
  std::optional<OrderAssignment> best_;
  unsigned best_cost_ = 0;
  unsigned tries_left_ = 50'000;
};

}  // namespace

Cover cheapest_cover(const OrderSpace& space, const std::vector<Demands>& needs, std::vector<Demands> excluded) {
  return CoverSearch(space, needs, std::move(excluded)).run();
}

}  // namespace slotcheck
