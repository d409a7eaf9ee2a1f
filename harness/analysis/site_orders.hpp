// The atomic sites of any scenario, and other memory orders for them.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/harness/scenario/simulation.hpp>

namespace slotcheck {

struct AtomicSite {
  SiteInfo info;
  AccessKind kind = AccessKind::load;
  Order written_order = Order::seq_cst;

  /// The letters that the site can take: `r` relaxed, `a` acquire (for a store, release), `l` release, `b` both and
  /// `s` seq_cst. A relaxed fence is no fence.
  [[nodiscard]] std::string_view letters() const {
    return kind == AccessKind::load || kind == AccessKind::store ? "ras" : "ralbs";
  }
  [[nodiscard]] Order order_for(char letter) const;
  [[nodiscard]] char letter_for(Order order) const;

  /// Accesses of one kind and order on one line are one site, however often that line is compiled.
  friend bool operator==(const AtomicSite& left, const AtomicSite& right) {
    return left.info.line == right.info.line && left.info.file == right.info.file &&
           left.info.name == right.info.name && left.kind == right.kind && left.written_order == right.written_order;
  }
};

/// The sites that a fixed series of random executions reaches: by the role of their thread, then by source line.
/// The letters in a token of version 1 are for the sites that compiled code had then.
std::vector<AtomicSite> find_sites(const Scenario& scenario, bool is_for_version_1 = false);

/// A simulation in which the sites have the orders of `ScenarioInfo::order_letters`, if there are any. Throws `Error`
/// if the letters do not fit the sites.
std::unique_ptr<Simulation> simulation_of(const Scenario& scenario, const Rules& rules, bool is_for_version_1 = false);

}  // namespace slotcheck
