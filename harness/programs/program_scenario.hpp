// A whole program under test, or a closure that is run like one. It judges itself, by its assertions and its exit
// status, and the runtime adds races, memory faults and deadlocks.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/scenario.hpp>

namespace slotcheck {

/// What an execution runs, as instrumented code. `main` returns the exit status.
struct ProgramEntry {
  int (*main)(void* argument) = nullptr;
  std::shared_ptr<void> argument;
};

using Constructor = void (*)(int count, char** arguments, char** environment);
using MainFunction = int (*)(int count, char** arguments, char** environment);

/// Runs the static constructors, `main`, and at its end the functions that are marked as destructors.
ProgramEntry entry_of_main(const std::string& name, MainFunction main, std::vector<Constructor> constructors,
                           std::vector<Constructor> destructors);
ProgramEntry entry_of_closure(void (*call)(void*), void* body);

class ProgramScenario final : public Scenario {
 public:
  ProgramScenario(std::string name, std::string kind);

  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Rules& rules) const override;
  [[nodiscard]] ScenarioPtr with_orders(const std::string& letters) const override;
  void require_sizes(const Sizes& sizes) const override;
  [[nodiscard]] std::string objection_to(const Workload& workload) const override;
  [[nodiscard]] Sizes sizes_of(const Workload& /*workload*/) const override { return {}; }
  [[nodiscard]] Workload workload_of(const Sizes& sizes, std::uint32_t usual_operations) const override;
  [[nodiscard]] std::unique_ptr<SearchPlan> plan_search(const Workload& workload, const Rules& rules) const override;
  [[nodiscard]] Weight weight_of(const Workload& workload) const override;
  void lighten(Draft& draft) const override;
  [[nodiscard]] std::string doubt_about_failures() const override;

  /// Its `main` is null if this process has no instrumented build.
  ProgramEntry entry;
  /// Runs it once on real threads, in a process that has no other use. Empty if this process has no such build.
  std::function<int()> run_natively;
  /// How that build was compiled.
  std::string compiler;
  std::string flags;
};

/// Runs the executable in place of this process. Returns only if that cannot be done.
int become_program(const std::string& executable);

}  // namespace slotcheck
