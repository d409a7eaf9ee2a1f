// The atomic sites of any register, and other memory orders for them.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <slotcheck/harness/subjects/subject.hpp>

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
};

/// The sites that a fixed series of random executions reaches: the writer's, then the reader's, each by source line.
std::vector<AtomicSite> find_sites(Subject subject);

/// Gives the sites the orders of `Subject::order_letters`.
class SiteOrders final : public OrderOverride {
 public:
  /// Throws `Error` if the letters do not fit the sites.
  SiteOrders(SimulatedRegister& simulated, std::vector<AtomicSite> sites, const Subject& subject);

  Order order_for(const Access& access) override;

 private:
  SimulatedRegister& register_;
  std::vector<AtomicSite> sites_;
  std::string letters_;
  std::map<std::pair<const void*, std::uint32_t>, Order> known_;
};

}  // namespace slotcheck
