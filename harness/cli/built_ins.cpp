#include <slotcheck/harness/cli/built_ins.hpp>

#include <memory>
#include <utility>

#include <slotcheck/harness/proof/claim_monitor.hpp>
#include <slotcheck/harness/registers/built_ins.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck {

void add_built_ins() {
  static bool are_added = false;
  if (std::exchange(are_added, true)) return;
  for (const auto& registers :
       {four_slot_registers([] { return std::make_unique<ClaimMonitor>(); }), alternative_registers()}) {
    for (const RegisterScenario& subject : registers) add_scenario(std::make_shared<RegisterScenario>(subject));
  }
}

}  // namespace slotcheck
