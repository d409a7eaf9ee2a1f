#include <slotcheck/harness/programs/program_scenario.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <utility>

#include <slotcheck/harness/programs/program_simulation.hpp>
#include <slotcheck/harness/scenario/blind_spots.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

class OneSearch final : public SearchPlan {
 public:
  explicit OneSearch(RuntimeMode mode) : to_come_(Search{program_workload(mode)}) {}
  std::optional<Search> next() override { return std::exchange(to_come_, std::nullopt); }
  void examine(Simulation& /*simulation*/) override {}

 private:
  std::optional<Search> to_come_;
};

struct WholeProgram {
  std::string name;
  MainFunction main;
  std::vector<Constructor> constructors;
  std::vector<Constructor> destructors;
};

// These two run as the user's code, where the linker may have picked instrumented copies of the containers' functions.
// So they use none.

int run_whole_program(void* argument) {
  struct Plain {
    MainFunction main;
    char* name;
    const Constructor* next;
    const Constructor* end;
  };
  const Plain plain = [&] {
    const InHook in_hook;
    WholeProgram& program = *static_cast<WholeProgram*>(argument);
    for (const Constructor destructor : program.destructors)
      Runtime::get().threads().at_exit(
          {reinterpret_cast<void (*)(void*)>(reinterpret_cast<void*>(destructor)), nullptr});
    return Plain{program.main, program.name.data(), program.constructors.data(),
                 program.constructors.data() + program.constructors.size()};
  }();
  char* arguments[] = {plain.name, nullptr};  // NOLINT(modernize-avoid-c-arrays)
  for (const Constructor* next = plain.next; next != plain.end; ++next) (*next)(1, arguments, environ);
  return plain.main(1, arguments, environ);
}

struct BoundClosure {
  void (*call)(void*);
  void* body;
};

int run_closure(void* argument) {
  const BoundClosure& closure = *static_cast<BoundClosure*>(argument);
  closure.call(closure.body);
  return 0;
}

}  // namespace

ProgramEntry entry_of_main(const std::string& name, MainFunction main, std::vector<Constructor> constructors,
                           std::vector<Constructor> destructors) {
  return {run_whole_program,
          std::make_shared<WholeProgram>(WholeProgram{name, main, std::move(constructors), std::move(destructors)})};
}

ProgramEntry entry_of_closure(void (*call)(void*), void* body) {
  return {run_closure, std::make_shared<BoundClosure>(BoundClosure{call, body})};
}

int become_program(const std::string& executable) {
  constexpr int cannot_run = 127;
  replace_process({executable});
  return cannot_run;
}

ProgramScenario::ProgramScenario(std::string name, std::string kind) {
  prepare_warnings();
  info.name = std::move(name);
  info.description = "Your " + kind;
  info.kind = std::move(kind);
  info.expected.fill(Verdict::pass);
  info.is_users = true;
}

std::unique_ptr<Simulation> ProgramScenario::simulate(const Rules& rules) const {
  if (entry.main == nullptr)
    throw Error(
        fmt::format("{} is not instrumented in this program; use the one made by slotcheck_add_executable", info.name));
  if (rules.invariants)
    throw Error(fmt::format("the paper's invariants are about the built-in four-slot registers, and {} is a {}",
                            info.name, info.kind));
  inspect_instrumented_code();
  return std::make_unique<ProgramSimulation>(*this, rules);
}

std::string ProgramScenario::doubt_about_failures() const { return inspect_instrumented_code(); }

ScenarioPtr ProgramScenario::with_orders(const std::string& letters) const {
  auto overridden = std::make_shared<ProgramScenario>(*this);
  overridden->info = info_with_orders(letters);
  overridden->run_natively = nullptr;
  return overridden;
}

void ProgramScenario::require_sizes(const Sizes& sizes) const {
  if (!sizes.empty())
    throw Error(fmt::format("{} is a {}, which sets its own size, so it cannot take{}", info.name, info.kind,
                            sizes.as_options()));
}

std::string ProgramScenario::objection_to(const Workload& workload) const {
  return program_mode(workload) ? "" : "it was not made for a " + info.kind;
}

Workload ProgramScenario::workload_of(const Sizes& sizes, std::uint32_t /*usual_operations*/) const {
  require_sizes(sizes);
  return program_workload({});
}

std::unique_ptr<SearchPlan> ProgramScenario::plan_search(const Workload& workload, const Rules& rules) const {
  RuntimeMode first = program_mode(workload).value();
  first.orders_output |= rules.counts_outcomes;
  return plan_search_in_modes(first, [](RuntimeMode mode) { return std::make_unique<OneSearch>(mode); });
}

Scenario::Weight ProgramScenario::weight_of(const Workload& workload) const {
  return {static_cast<std::uint64_t>(program_mode(workload)->reuse), 0, 0};
}

/// A failure is easier to follow if each block has an address of its own.
void ProgramScenario::lighten(Draft& draft) const {
  RuntimeMode mode = program_mode(draft.best().workload).value();
  for (const Reuse reuse : {Reuse::none, Reuse::own_thread}) {
    if (std::exchange(mode.reuse, reuse) == reuse) return;
    const Schedule schedule = draft.choices_where(
        [&](std::size_t at) { return deed_of(draft.steps()[at].access.site) != Deed::hand_over_block; });
    if (draft.attempt(program_workload(mode), schedule) ||
        program_mode(draft.best().workload)->reuse == Reuse::own_thread)
      return;
  }
}

}  // namespace slotcheck
