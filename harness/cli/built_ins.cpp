#include <slotcheck/harness/cli/built_ins.hpp>

#include <memory>
#include <utility>

#include <slotcheck/harness/objects/object_scenario.hpp>
#include <slotcheck/harness/proof/claim_monitor.hpp>
#include <slotcheck/harness/registers/built_ins.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck {

// Only the program slotcheck has these, since they need the hooks.
[[gnu::weak]] void declare_instrumented_objects();
[[gnu::weak]] void declare_native_objects();

void add_built_ins() {
  static bool are_added = false;
  if (std::exchange(are_added, true)) return;
  for (const auto& registers :
       {four_slot_registers([] { return std::make_unique<ClaimMonitor>(); }), alternative_registers()}) {
    for (const RegisterScenario& subject : registers) add_scenario(std::make_shared<RegisterScenario>(subject));
  }
  if (declare_instrumented_objects == nullptr) return;
  const BuiltInObjects while_declaring;
  declare_instrumented_objects();
  declare_native_objects();
}

}  // namespace slotcheck
