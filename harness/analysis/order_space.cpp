#include <slotcheck/harness/analysis/order_space.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

namespace slotcheck {
namespace {

/// The weakest order that is at least as strong as both.
Order joined_order(Order left, Order right) {
  const bool has_both = (acquires(left) || acquires(right)) && (releases(left) || releases(right));
  return std::max({left, right, has_both ? Order::acq_rel : Order::relaxed});
}

class ScenarioWithOrders final : public Scenario {
 public:
  ScenarioWithOrders(const Scenario& inner, OrderSpace& space, OrderAssignment assignment)
      : inner_(inner), space_(space), assignment_(std::move(assignment)) {
    info = inner.info;
    info.order_letters.clear();
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Rules& rules) const override {
    return space_.simulate(inner_, rules, assignment_);
  }
  [[nodiscard]] ScenarioPtr with_orders(const std::string& letters) const override {
    return inner_.with_orders(letters);
  }
  void require_sizes(const Sizes& sizes) const override { inner_.require_sizes(sizes); }
  [[nodiscard]] std::string objection_to(const Workload& workload) const override {
    return inner_.objection_to(workload);
  }
  [[nodiscard]] Sizes sizes_of(const Workload& workload) const override { return inner_.sizes_of(workload); }
  [[nodiscard]] std::string doubt_about_failures() const override { return inner_.doubt_about_failures(); }
  [[nodiscard]] Workload workload_of(const Sizes& sizes, std::uint32_t usual_operations) const override {
    return inner_.workload_of(sizes, usual_operations);
  }
  [[nodiscard]] std::unique_ptr<SearchPlan> plan_search(const Workload& workload, const Rules& rules) const override {
    return inner_.plan_search(workload, rules);
  }
  [[nodiscard]] Weight weight_of(const Workload& workload) const override { return inner_.weight_of(workload); }

 private:
  const Scenario& inner_;
  OrderSpace& space_;
  OrderAssignment assignment_;
};

}  // namespace

void OrderAssignment::set(std::size_t site, Slot slot, Order order) {
  if (site >= orders_.size())
    orders_.resize(site + 1, {Order::relaxed, Order::relaxed, Order::relaxed, Order::relaxed});
  orders_[site][static_cast<std::size_t>(slot)] = order;
}

bool OrderAssignment::meets(Demand demand) const {
  const Order own = at(demand.site, demand.slot);
  return joined_order(own, demand.order) == own;
}

void OrderAssignment::meet(Demand demand) {
  set(demand.site, demand.slot, joined_order(at(demand.site, demand.slot), demand.order));
}

std::string OrderChange::advice() const {
  if (!from)
    return fmt::format("add {} {} fence just {} the {}", acquires(to) && to != Order::seq_cst ? "an" : "a", name_of(to),
                       slot == Slot::fence_before ? "before" : "after", name_of(kind));
  if (kind == AccessKind::fence && to == Order::relaxed) return fmt::format("remove the {} fence", name_of(*from));
  return fmt::format("change the {} from {} to {}", slot == Slot::failure ? "failure order" : name_of(kind),
                     name_of(*from), name_of(to));
}

class OrderSpace::Override final : public OrderOverride {
 public:
  Override(OrderSpace& space, const OrderAssignment& assignment, Simulation& simulation)
      : space_(space), assignment_(assignment), simulation_(simulation), inner_(simulation.override_orders(nullptr)) {}

  Order order_for(const Access& access) override {
    const std::optional<std::size_t> site = site_of(access);
    return site ? space_.order_in(assignment_, *site, Slot::access) : access.order;
  }

  /// A repair changes the two orders one by one. Otherwise the second follows the first, as under `NAME:LETTERS`.
  Order failure_order_for(const Access& access, Order order, Order written) override {
    if (!space_.starts_as_written_) return OrderOverride::failure_order_for(access, order, written);
    if (inner_) written = inner_->failure_order_for(access, inner_->order_for(access), written);
    const std::size_t site = site_of(access).value();
    space_.sites_[site].failure_order = written;
    return space_.order_in(assignment_, site, Slot::failure);
  }

  [[nodiscard]] bool adds_fences() const override { return space_.starts_as_written_; }

  Fences fences_around(ThreadId thread, const Access& access) override {
    const std::size_t site = site_of(access).value();
    Run& run = runs_[thread];
    const std::uint64_t execution = simulation_.engine().executions();
    if (run.execution != execution || run.site != site) run = {execution, site, access.location, 1};
    if (std::exchange(run.location, access.location) != access.location) ++run.length;
    space_.sites_[site].longest_run = std::max(space_.sites_[site].longest_run, run.length);
    return {assignment_.at(site, Slot::fence_before), assignment_.at(site, Slot::fence_after)};
  }

 private:
  struct Run {
    std::uint64_t execution = ~std::uint64_t{0};
    std::size_t site = 0;
    LocationId location{};
    unsigned length = 0;
  };

  std::optional<std::size_t> site_of(Access access) {
    const auto [entry, is_new] = known_.try_emplace({access.site.code, access.site.line, access.order});
    if (!is_new) return entry->second;
    if (inner_) access.order = inner_->order_for(access);
    const AtomicSite met{simulation_.describe(access.site), access.kind, access.order};
    std::vector<KnownSite>& sites = space_.sites_;
    const auto at = static_cast<std::size_t>(std::ranges::find(sites, met, &KnownSite::written) - sites.begin());
    if (at == sites.size() && space_.starts_as_written_) sites.push_back({met});
    return entry->second = at < sites.size() ? std::optional(at) : std::nullopt;
  }

  OrderSpace& space_;
  const OrderAssignment& assignment_;
  Simulation& simulation_;
  std::unique_ptr<OrderOverride> inner_;
  std::map<std::tuple<const void*, std::uint32_t, Order>, std::optional<std::size_t>> known_;
  std::map<ThreadId, Run> runs_;
};

OrderSpace OrderSpace::from_relaxed(const std::vector<AtomicSite>& sites) {
  OrderSpace space;
  space.starts_as_written_ = false;
  for (const AtomicSite& site : sites) space.sites_.push_back({site});
  return space;
}

Order OrderSpace::written_order(std::size_t site, Slot slot) const {
  if (slot == Slot::access) return sites_[site].written.written_order;
  return slot == Slot::failure ? sites_[site].failure_order.value_or(Order::relaxed) : Order::relaxed;
}

Order OrderSpace::order_in(const OrderAssignment& assignment, std::size_t site, Slot slot) const {
  return joined_order(assignment.at(site, slot), starts_as_written_ ? written_order(site, slot) : Order::relaxed);
}

std::vector<Demand> OrderSpace::demands() const {
  std::vector<Demand> all;
  for (std::size_t site = 0; site < sites_.size(); ++site) {
    const AccessKind kind = sites_[site].written.kind;
    for (const Slot slot : all_slots) {
      const bool is_fence = slot >= Slot::fence_before;
      if (is_fence && (!starts_as_written_ || kind == AccessKind::fence)) continue;
      if (slot == Slot::failure && !sites_[site].failure_order) continue;
      const bool can_acquire = is_fence || kind != AccessKind::store;
      const bool can_release = is_fence || (kind != AccessKind::load && slot != Slot::failure);
      for (const Order order : {Order::acquire, Order::release, Order::seq_cst}) {
        const Order start = order_in({}, site, slot);
        if ((order != Order::acquire || can_acquire) && (order != Order::release || can_release) &&
            joined_order(start, order) != start)
          all.push_back({site, slot, order});
      }
    }
  }
  return all;
}

unsigned OrderSpace::cost_of(const OrderAssignment& assignment) const {
  constexpr unsigned per_change = 4;
  constexpr unsigned per_direction = 2;
  constexpr unsigned for_seq_cst = 3;
  // Of two repairs that are alike, the one that only gives a relaxed access an order is preferred.
  constexpr unsigned for_other_changes = 1;
  // On ARM a fence that releases waits for more than one that only acquires.
  constexpr unsigned for_full_barrier = 1;
  // So that `weaken` first finds what is nowhere stronger than the source.
  constexpr unsigned for_exceeding_the_source = 1000;
  unsigned cost = 0;
  for (std::size_t site = 0; site < sites_.size(); ++site) {
    for (const Slot slot : all_slots) {
      if (assignment.at(site, slot) == Order::relaxed) continue;
      const bool is_fence = slot >= Slot::fence_before;
      const bool has_two_directions =
          is_fence || (slot == Slot::access && sites_[site].written.kind >= AccessKind::update);
      const auto price_of = [&](Order order) {
        if (order == Order::seq_cst) return (has_two_directions ? 2 : 1) * per_direction + for_seq_cst;
        return (acquires(order) ? per_direction : 0) + (releases(order) ? per_direction : 0);
      };
      const Order order = order_in(assignment, site, slot);
      const bool is_plainest = slot == Slot::access && order_in({}, site, slot) == Order::relaxed;
      cost += per_change + (is_plainest ? 0 : for_other_changes) +
              (is_fence && releases(order) ? for_full_barrier : 0) +
              sites_[site].longest_run * (price_of(order) - price_of(order_in({}, site, slot)));
      const Order written = written_order(site, slot);
      if (!starts_as_written_ && joined_order(order, written) != written) cost += for_exceeding_the_source;
    }
  }
  return cost;
}

std::vector<OrderChange> OrderSpace::changes_in(const OrderAssignment& assignment) const {
  std::vector<OrderChange> changes;
  for (std::size_t site = 0; site < sites_.size(); ++site) {
    for (const Slot slot : all_slots) {
      const Order from = written_order(site, slot);
      const Order to = order_in(assignment, site, slot);
      if (to == from) continue;
      changes.push_back({sites_[site].written.info, sites_[site].written.kind, slot,
                         slot >= Slot::fence_before ? std::nullopt : std::optional(from), to});
    }
  }
  std::ranges::stable_sort(changes, {},
                           [](const OrderChange& change) { return std::tie(change.site.file, change.site.line); });
  return changes;
}

std::unique_ptr<Simulation> OrderSpace::simulate(const Scenario& scenario, const Rules& rules,
                                                 const OrderAssignment& assignment) {
  std::unique_ptr<Simulation> simulation = simulation_of(scenario, rules);
  auto orders = std::make_unique<Override>(*this, assignment, *simulation);
  simulation->override_orders(std::move(orders));
  return simulation;
}

std::unique_ptr<Scenario> OrderSpace::scenario_with(const Scenario& scenario, const OrderAssignment& assignment) {
  return std::make_unique<ScenarioWithOrders>(scenario, *this, assignment);
}

}  // namespace slotcheck
