#include <slotcheck/harness/analysis/site_orders.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

std::vector<AtomicSite> discover_sites(const Scenario& scenario, bool is_for_version_1) {
  constexpr std::uint64_t executions = 400;
  const std::unique_ptr<Simulation> owner = scenario.simulate({});
  Simulation& simulation = *owner;
  constexpr std::uint64_t most_steps = 20'000'000;
  std::uint64_t steps = 0;
  Trace firsts;
  std::set<std::tuple<const void*, std::uint32_t, AccessKind>> seen;
  for (std::uint64_t seed = 0; seed < executions && steps < most_steps; ++seed) {
    simulation.run_seed(seed, {{}, StrategyKind::portfolio, is_for_version_1}, Tracing::on);
    steps += is_for_version_1 ? 0 : simulation.outcome().steps;
    for (Step step : simulation.engine().trace()) {
      const Access& access = step.access;
      if (access.order == Order::plain || access.site.has_fixed_order()) continue;
      // A compare-exchange that failed shows its failure order.
      if (access.kind == AccessKind::update && !step.written) continue;
      step.thread = static_cast<ThreadId>(simulation.role_of(step.thread));
      if (seen.emplace(access.site.code, access.site.line, access.kind).second) firsts.push_back(step);
    }
  }
  std::stable_sort(firsts.begin(), firsts.end(), [&](const Step& left, const Step& right) {
    const SiteInfo first = simulation.describe(left.access.site);
    const SiteInfo second = simulation.describe(right.access.site);
    return std::tie(left.thread, first.file, first.line) < std::tie(right.thread, second.file, second.line);
  });

  std::vector<AtomicSite> sites;
  for (const Step& step : firsts) {
    const AtomicSite site{simulation.describe(step.access.site), step.access.kind, step.access.order};
    if (std::ranges::find(sites, site) == sites.end()) sites.push_back(site);
  }
  return sites;
}

class SiteOrders final : public OrderOverride {
 public:
  SiteOrders(Simulation& simulation, std::vector<AtomicSite> sites)
      : simulation_(simulation), sites_(std::move(sites)), letters_(simulation.scenario().info.order_letters) {
    const ScenarioInfo& info = simulation.scenario().info;
    if (letters_.size() != sites_.size()) {
      throw Error(fmt::format("\"{}\" has {} letters, but the {} has {} atomic sites; weaken lists them", info.name,
                              letters_.size(), info.kind, sites_.size()));
    }
    for (std::size_t at = 0; at < sites_.size(); ++at) {
      if (sites_[at].letters().find(letters_[at]) != std::string_view::npos) continue;
      throw Error(fmt::format("in \"{}\", the letter for {} must be one of {}", info.name, sites_[at].info.label(),
                              sites_[at].letters()));
    }
  }

  Order order_for(const Access& access) override {
    const auto [entry, is_new] = known_.try_emplace({access.site.code, access.site.line}, access.order);
    if (is_new) {
      const AtomicSite met{simulation_.describe(access.site), access.kind, access.order};
      for (std::size_t at = 0; at < sites_.size(); ++at) {
        if (sites_[at] == met) entry->second = sites_[at].order_for(letters_[at]);
      }
    }
    return entry->second;
  }

 private:
  Simulation& simulation_;
  std::vector<AtomicSite> sites_;
  std::string letters_;
  std::map<std::pair<const void*, std::uint32_t>, Order> known_;
};

}  // namespace

Order AtomicSite::order_for(char letter) const {
  switch (letter) {
    case 'r':
      return Order::relaxed;
    case 'a':
      return kind == AccessKind::store ? Order::release : Order::acquire;
    case 'l':
      return Order::release;
    case 'b':
      return Order::acq_rel;
    default:
      return Order::seq_cst;
  }
}

char AtomicSite::letter_for(Order order) const {
  return *std::ranges::find(letters(), order, [&](char letter) { return order_for(letter); });
}

std::vector<AtomicSite> find_sites(const Scenario& scenario, bool is_for_version_1) {
  const Scenario& written = scenario.info.order_letters.empty() ? scenario : find_scenario(scenario.info.base_name());
  // `weaken` asks again for every assignment that it tries.
  static std::map<std::pair<std::string, bool>, std::vector<AtomicSite>> by_name;
  const std::pair key(written.info.name, is_for_version_1);
  const auto known = by_name.find(key);
  return known != by_name.end() ? known->second : by_name[key] = discover_sites(written, is_for_version_1);
}

std::unique_ptr<Simulation> simulation_of(const Scenario& scenario, const Rules& rules, bool is_for_version_1) {
  if (scenario.info.order_letters.empty()) return scenario.simulate(rules);
  std::vector<AtomicSite> sites = find_sites(scenario, is_for_version_1);
  std::unique_ptr<Simulation> simulation = scenario.simulate(rules);
  simulation->override_orders(std::make_unique<SiteOrders>(*simulation, std::move(sites)));
  return simulation;
}

}  // namespace slotcheck
