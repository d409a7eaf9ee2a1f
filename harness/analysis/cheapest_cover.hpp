#pragma once

#include <optional>
#include <vector>

#include <slotcheck/harness/analysis/order_space.hpp>

namespace slotcheck {

using Demands = std::vector<Demand>;

struct Cover {
  /// It stops being one if any order in it is lowered.
  std::optional<OrderAssignment> assignment;
  /// False if the search gave up. A cheaper one may then exist, or one where none was found.
  bool is_certain = true;
};

/// The cheapest assignment that meets some demand of each list in `needs`, and not all demands of any in `excluded`.
Cover cheapest_cover(const OrderSpace& space, const std::vector<Demands>& needs, std::vector<Demands> excluded);

}  // namespace slotcheck
