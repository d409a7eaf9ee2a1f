#include <slotcheck/harness/scenario/scenario.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

ScenarioInfo Scenario::info_with_orders(const std::string& letters) const {
  if (letters.empty()) throw Error(fmt::format("\"{}:\" needs a letter for each site; weaken lists them", info.name));
  ScenarioInfo changed = info;
  changed.name += ":" + letters;
  changed.has_other_orders = true;
  changed.order_letters = letters;
  changed.expected.fill(Verdict::unknown);
  return changed;
}

}  // namespace slotcheck
