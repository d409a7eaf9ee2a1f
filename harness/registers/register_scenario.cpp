#include <slotcheck/harness/registers/register_scenario.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/processor_branch.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::unique_ptr<Simulation> RegisterScenario::simulate(const Rules& rules) const {
  if (inspect) {
    inspect();
    warn_of_processor_branch(rules.model);
  }
  return std::make_unique<RegisterSimulation>(*this, rules);
}

ScenarioPtr RegisterScenario::with_orders(const std::string& letters) const {
  if (make_variant) return std::make_shared<RegisterScenario>(make_variant(letters));
  auto overridden = std::make_shared<RegisterScenario>(*this);
  overridden->info = info_with_orders(letters);
  overridden->run_natively = nullptr;
  return overridden;
}

void RegisterScenario::require_sizes(const Sizes& fixed) const {
  if (fixed.threads || fixed.operations)
    throw Error(fmt::format("{} is a register, which takes --writes, --reads, --writers and --readers in place of{}",
                            info.name, Sizes{.threads = fixed.threads, .operations = fixed.operations}.as_options()));
  const bool has_too_many_writers = fixed.writers > 1U && !allows_many_writers;
  if (!has_too_many_writers && (fixed.readers <= 1U || allows_many_readers)) return;
  const char* role = has_too_many_writers ? "writer" : "reader";
  throw Error(fmt::format(
      "{} allows only one {}{}", info.name, role,
      info.is_users ? fmt::format("; if it allows more, add slotcheck::many_{}s to SLOTCHECK_REGISTER", role) : ""));
}

void RegisterScenario::require_paper_names() const {
  if (make_monitor) return;
  throw Error(
      fmt::format("the paper's invariants are about the built-in four-slot registers, and {} is not one", info.name));
}

std::string RegisterScenario::objection_to(const Workload& workload) const {
  const std::optional<RegisterWorkload> unpacked = RegisterWorkload::unpack(workload);
  if (!unpacked) return "it was not made for a register";
  if (!info.is_users && !unpacked->mode.is_first_edition) return "it was made for a register of your own";
  require_sizes(unpacked->sizes());
  return fitting_size(unpacked->words) == unpacked->words ? ""
                                                          : "it holds no values of " + counted(unpacked->words, "word");
}

Sizes RegisterScenario::sizes_of(const Workload& workload) const { return RegisterWorkload::unpack(workload)->sizes(); }

Workload RegisterScenario::workload_of(const Sizes& fixed, std::uint32_t usual_operations) const {
  RegisterWorkload workload =
      RegisterWorkload{1, 1, usual_operations, usual_operations, usual_words, {}, {}}.resized(fixed);
  workload.words = fitting_size(workload.words);
  workload.mode.is_first_edition = !info.is_users;
  return workload.packed();
}

const RegisterScenario& as_register(const Scenario& scenario, const std::string& purpose) {
  if (const auto* subject = dynamic_cast<const RegisterScenario*>(&scenario)) return *subject;
  throw Error(fmt::format("{} needs a register, which {} is not", purpose, scenario.info.name));
}

}  // namespace slotcheck
