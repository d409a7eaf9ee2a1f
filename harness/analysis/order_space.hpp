// The ways in which the memory orders of a scenario can be chosen, and what each costs.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {

/// What has an order at one atomic site. A fence that is relaxed is absent.
enum class Slot : std::uint8_t { access, failure, fence_before, fence_after };
inline constexpr std::array all_slots{Slot::access, Slot::failure, Slot::fence_before, Slot::fence_after};

/// The smallest demand that can be made: that one slot be at least acquire, release or seq_cst.
struct Demand {
  std::size_t site;
  Slot slot;
  Order order;
};

/// The least orders that meet some demands. One that meets more demands allows no more executions.
class OrderAssignment {
 public:
  [[nodiscard]] Order at(std::size_t site, Slot slot) const {
    return site < orders_.size() ? orders_[site][static_cast<std::size_t>(slot)] : Order::relaxed;
  }
  void set(std::size_t site, Slot slot, Order order);
  [[nodiscard]] bool meets(Demand demand) const;
  void meet(Demand demand);

 private:
  std::vector<std::array<Order, all_slots.size()>> orders_;
};

/// An edit of the source.
struct OrderChange {
  SiteInfo site;
  AccessKind kind;
  Slot slot;
  /// Absent for a new fence.
  std::optional<Order> from;
  Order to;

  /// As in "make the store release, not relaxed".
  [[nodiscard]] std::string advice() const;
};

class OrderSpace {
 public:
  /// Each of these sites can have any order. All others stay as they are.
  static OrderSpace from_relaxed(const std::vector<AtomicSite>& sites);
  /// Orders can only be made stronger than they are written, and fences added. Sites are learnt as they are met.
  static OrderSpace from_written() { return {}; }

  /// Those that can be made of the sites so far, and that the code does not meet anyway.
  [[nodiscard]] std::vector<Demand> demands() const;
  /// One change of an order costs less than one new fence, unless the order is on a run of several accesses.
  [[nodiscard]] unsigned cost_of(const OrderAssignment& assignment) const;
  [[nodiscard]] std::vector<OrderChange> changes_in(const OrderAssignment& assignment) const;

  /// A simulation with those orders. It refers to this space and to the assignment, which may change between runs.
  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Scenario& scenario, const Rules& rules,
                                                     const OrderAssignment& assignment);
  /// The same as a scenario, for searches.
  [[nodiscard]] std::unique_ptr<Scenario> scenario_with(const Scenario& scenario, const OrderAssignment& assignment);

 private:
  class Override;
  struct KnownSite {
    AtomicSite written;
    /// Only a compare-exchange has one.
    std::optional<Order> failure_order{};
    /// The most locations that one thread has accessed here in a row, as in a copy.
    unsigned longest_run = 1;
  };

  [[nodiscard]] Order written_order(std::size_t site, Slot slot) const;
  [[nodiscard]] Order order_in(const OrderAssignment& assignment, std::size_t site, Slot slot) const;

  bool starts_as_written_ = true;
  std::vector<KnownSite> sites_;
};

}  // namespace slotcheck
