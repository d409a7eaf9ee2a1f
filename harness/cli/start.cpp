// Gives the command line to an executable whose own `main` is the code under test.
//
// That program's static constructors must run in each execution, and not before the first. So this runs before them
// all, calls only those that are not instrumented, and never returns.
#include <unistd.h>
#include <unwind.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <span>

#include <slotcheck/harness/programs/program_scenario.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/instructions.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/slotcheck.hpp>

// NOLINTBEGIN(modernize-avoid-c-arrays): the linker defines these.
extern "C" {
[[gnu::weak]] extern const bool slotcheck_header_is_included;
extern const slotcheck::Constructor __init_array_start[], __init_array_end[], __fini_array_start[], __fini_array_end[];
int program_main(int count, char** arguments, char** environment) __asm__("main");
void __sanitizer_cov_trace_pc();
void slotcheck_start(int count, char** arguments, char** environment);
}
// NOLINTEND(modernize-avoid-c-arrays)

namespace slotcheck {
namespace {

/// An instrumented function calls the hook for its first block straight after its prologue.
template <class Function>
bool is_instrumented(Function function) {
  constexpr std::size_t longest_prologue = 256;
  auto* const start = reinterpret_cast<char*>(function);
  for (char* code = start; code < start + longest_prologue; ++code) {
    if (target_of_call(code) == reinterpret_cast<const char*>(__sanitizer_cov_trace_pc))
      return _Unwind_FindEnclosingFunction(code + 1) == start;
  }
  return false;
}

std::vector<Constructor> instrumented_among(const Constructor* first, const Constructor* end) {
  std::vector<Constructor> found;
  std::copy_if(first, end, std::back_inserter(found), is_instrumented<Constructor>);
  return found;
}

}  // namespace
}  // namespace slotcheck

[[gnu::constructor(101)]] void slotcheck_start(int count, char** arguments, char** environment) {
  using namespace slotcheck;
  if (&slotcheck_header_is_included != nullptr || !is_instrumented(program_main)) return;
  const Constructor* const later = std::find(+__init_array_start, +__init_array_end, slotcheck_start) + 1;
  for (const Constructor construct : std::span(later, +__init_array_end)) {
    if (!is_instrumented(construct)) construct(count, arguments, environment);
  }

  const std::string executable = own_executable();
  auto program = std::make_shared<ProgramScenario>(std::filesystem::path(executable).filename(), "program");
  program->entry = entry_of_main(program->info.name, program_main, instrumented_among(later, __init_array_end),
                                 instrumented_among(__fini_array_start, __fini_array_end));
  if (access((executable + ".native").c_str(), X_OK) == 0)
    program->run_natively = [executable] { return become_program(executable + ".native"); };
  add_scenario(program);
  const int status = run_command_line(count, arguments);
  std::fflush(nullptr);
  _exit(status);
}
