#include <slotcheck/harness/programs/closures.hpp>

#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck {

ProgramScenario scenario_of_closure(const char* name, const detail::Build& build, detail::Closure closure) {
  ProgramScenario test(name, "test");
  test.compiler = build.compiler;
  test.flags = build.flags;
  if (build.is_instrumented) {
    test.entry = entry_of_closure(closure.call, closure.body);
  } else {
    test.run_natively = [closure] {
      closure.call(closure.body);
      return 0;
    };
  }
  return test;
}

void detail::add_test(const char* name, const Build& build, Closure closure) {
  add_scenario(std::make_shared<ProgramScenario>(scenario_of_closure(name, build, closure)));
}

}  // namespace slotcheck
