// A register under test: threads write and read it, and their history must be that of an atomic register.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/registers/register_workload.hpp>
#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/site_info.hpp>
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

class Client;

class SimulatedRegister {
 public:
  virtual ~SimulatedRegister() = default;

  /// Makes a new register that holds value 0. If the previous one's threads were abandoned, so is it.
  virtual void construct(Engine& engine, const RegisterWorkload& workload, const Rules& rules) = 0;
  /// Performs the client's operations on the calling fiber.
  virtual void serve(Client& client) = 0;
  /// Runs a thread that the register has started itself.
  virtual void run_own_thread() {}
  /// Called after every execution, however it ended.
  virtual void conclude() {}

  /// Adds what only compiled code can show.
  virtual void amend(Story& /*story*/, const Engine& /*engine*/) {}
  virtual SiteInfo describe(Site site) = 0;
  /// The names of the locations of the last execution, by `LocationId`.
  virtual std::vector<std::string> location_names() = 0;
};

class NativeRegister {
 public:
  virtual ~NativeRegister() = default;
  virtual void write(ValueId value) = 0;
  virtual ValueId read() = 0;
};

struct NativeSetup {
  ValueId initial = 0;
  std::uint32_t words = 2;
  /// Decides which variables share a cache line.
  std::uint64_t layout_seed = 0;
};

/// Checks claims about a register's own variables along a traced execution.
class InvariantMonitor {
 public:
  virtual ~InvariantMonitor() = default;
  /// A sentence about the first claim that the execution breaks, or an empty string.
  virtual std::string first_broken_claim(const Trace& trace, SimulatedRegister& simulated) = 0;
};
using InvariantMonitorMaker = std::function<std::unique_ptr<InvariantMonitor>()>;

class RegisterScenario final : public Scenario {
 public:
  RegisterScenario() { info.kind = "register"; }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Rules& rules) const override;
  [[nodiscard]] ScenarioPtr with_orders(const std::string& letters) const override;
  void require_sizes(const Sizes& fixed) const override;
  [[nodiscard]] std::string objection_to(const Workload& workload) const override;
  [[nodiscard]] Sizes sizes_of(const Workload& workload) const override;
  [[nodiscard]] Workload workload_of(const Sizes& fixed, std::uint32_t usual_operations) const override;
  [[nodiscard]] std::unique_ptr<SearchPlan> plan_search(const Workload& workload, const Rules& rules) const override;
  [[nodiscard]] std::vector<std::string> search_caveats(const Workload& workload) const override;
  [[nodiscard]] Weight weight_of(const Workload& workload) const override;
  [[nodiscard]] std::vector<Workload> smaller_than(const Workload& workload) const override;
  void lighten(Draft& draft) const override;
  [[nodiscard]] std::string doubt_about_failures() const override { return inspect ? inspect() : ""; }

  [[nodiscard]] std::uint32_t fitting_size(std::uint32_t words) const {
    if (sizes.empty()) return words;
    return *std::lower_bound(sizes.begin(), sizes.end() - 1, words);
  }
  /// Throws `Error` if the register's sites and variables are not those of the paper.
  void require_paper_names() const;

  bool allows_many_writers = false;
  bool allows_many_readers = false;
  /// Wait-free: no operation takes more steps than this, besides one for each word of the value.
  std::optional<StepCount> most_extra_steps;
  /// The sizes of value that it can hold, ascending; empty if all. Others are rounded up to the next, or the last.
  std::vector<std::uint32_t> sizes;

  std::function<std::unique_ptr<SimulatedRegister>()> make_simulated;
  /// For compiled code: looks for blind spots, once, and says what it found.
  std::function<std::string()> inspect;
  /// Empty if this program has no build of the register for real threads.
  std::function<std::unique_ptr<NativeRegister>(const NativeSetup&)> run_natively;
  /// How that build was compiled, if not with slotcheck itself.
  std::string compiler;
  std::string flags;
  /// Set if its sites and variables have the names of the paper's figure, so that the paper's invariants apply.
  InvariantMonitorMaker make_monitor;
  /// Set if the register can really be built with other orders, and so needs no override.
  std::function<RegisterScenario(const std::string& letters)> make_variant;
};

/// Throws `Error` if the scenario is of another kind. `purpose` is as in "prove".
const RegisterScenario& as_register(const Scenario& scenario, const std::string& purpose);

}  // namespace slotcheck
