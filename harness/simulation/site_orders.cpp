#include <slotcheck/harness/simulation/site_orders.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include <slotcheck/harness/simulation/fuzzer.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

bool is_same_site(const AtomicSite& site, const SiteInfo& info, const Access& access) {
  return site.info.line == info.line && site.info.file == info.file && site.info.name == info.name &&
         site.kind == access.kind && site.written_order == access.order;
}

std::vector<AtomicSite> discover_sites(const Subject& subject) {
  constexpr std::uint64_t executions = 400;
  Fuzzer fuzzer(subject, {}, {}, StrategyKind::portfolio);
  Simulator& simulator = fuzzer.simulator();
  Trace firsts;
  std::set<std::tuple<const void*, std::uint32_t, AccessKind>> seen;
  for (std::uint64_t seed = 0; seed < executions; ++seed) {
    fuzzer.run(seed, Tracing::on);
    for (Step step : simulator.engine().trace()) {
      const Access& access = step.access;
      if (access.order == Order::plain || access.site.has_fixed_order()) continue;
      // A compare-exchange that failed shows its failure order.
      if (access.kind == AccessKind::update && !step.written) continue;
      step.thread = static_cast<ThreadId>(simulator.log().workload.is_writer(index(step.thread)) ? 0 : 1);
      if (seen.emplace(access.site.code, access.site.line, access.kind).second) firsts.push_back(step);
    }
  }
  simulator.simulated().prepare_to_describe(firsts);
  std::stable_sort(firsts.begin(), firsts.end(), [&](const Step& left, const Step& right) {
    const SiteInfo first = simulator.describe(left.access.site);
    const SiteInfo second = simulator.describe(right.access.site);
    return std::tie(left.thread, first.file, first.line) < std::tie(right.thread, second.file, second.line);
  });

  std::vector<AtomicSite> sites;
  for (const Step& step : firsts) {
    const SiteInfo info = simulator.describe(step.access.site);
    const auto is_it = [&](const AtomicSite& site) { return is_same_site(site, info, step.access); };
    if (std::none_of(sites.begin(), sites.end(), is_it)) sites.push_back({info, step.access.kind, step.access.order});
  }
  return sites;
}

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

std::vector<AtomicSite> find_sites(Subject subject) {
  if (!subject.order_letters.empty()) subject.name.resize(subject.name.rfind(':'));
  subject.order_letters.clear();
  // `weaken` asks again for every assignment that it tries.
  static std::map<std::string, std::vector<AtomicSite>> by_register;
  const auto known = by_register.find(subject.name);
  return known != by_register.end() ? known->second : by_register[subject.name] = discover_sites(subject);
}

SiteOrders::SiteOrders(SimulatedRegister& simulated, std::vector<AtomicSite> sites, const Subject& subject)
    : register_(simulated), sites_(std::move(sites)), letters_(subject.order_letters) {
  if (letters_.size() != sites_.size()) {
    throw Error(fmt::format("\"{}\" has {} letters, but the register has {} atomic sites; weaken lists them",
                            subject.name, letters_.size(), sites_.size()));
  }
  for (std::size_t at = 0; at < sites_.size(); ++at) {
    if (sites_[at].letters().find(letters_[at]) != std::string_view::npos) continue;
    throw Error(fmt::format("in \"{}\", the letter for {} must be one of {}", subject.name, sites_[at].info.label(),
                            sites_[at].letters()));
  }
}

Order SiteOrders::order_for(const Access& access) {
  const auto [entry, is_new] = known_.try_emplace({access.site.code, access.site.line}, access.order);
  if (is_new) {
    const SiteInfo info = register_.describe(access.site);
    for (std::size_t at = 0; at < sites_.size(); ++at) {
      if (is_same_site(sites_[at], info, access)) entry->second = sites_[at].order_for(letters_[at]);
    }
  }
  return entry->second;
}

}  // namespace slotcheck
