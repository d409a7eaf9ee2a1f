// Ways in which code ends or fails: exits, assertions, exceptions, and GoogleTest's expectations.
#include <fmt/format.h>

#include <exception>
#include <memory>
#include <sstream>
#include <string>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck::hooks {
namespace {

/// The fiber is abandoned, so the text must not be its to free.
template <class... Values>
[[noreturn]] void stop_with(Ending ending, const void* code, fmt::format_string<const Values&...> format,
                            const Values&... values) {
  leave_user_code();
  static std::string cause;
  cause = fmt::format(format, values...);
  Runtime::get().stop(ending, cause, code);
}

[[noreturn]] void exit_program(const char* function, int status, bool runs_handlers, const void* code) {
  if (!Runtime::get().settings().is_program) stop_with(Ending::crash, code, "called {}", function);
  leave_user_code();
  Runtime::get().threads().exit_program(status, runs_handlers, code);
}

/// libstdc++ counts the owners of an exception unseen. That count orders each owner's accesses before the destruction.
void let_go_of_exception(const void* exception, const void* code) {
  if (!in_current_edition() || exception == nullptr || Runtime::get().is_alone()) return;
  with_runtime([&](Runtime& runtime) {
    runtime.settle();
    runtime.touch(runtime.side_location(Runtime::Purpose::exception, reinterpret_cast<std::uintptr_t>(exception)),
                  Order::acq_rel, runtime.site(code, Deed::internal));
  });
}

const void* exception_being_handled() {
  return with_runtime([](Runtime& /*runtime*/) {
    const std::exception_ptr owner = std::current_exception();
    return *reinterpret_cast<const void* const*>(&owner);
  });
}

/// What GoogleTest's `AssertHelper` points to, in every version.
struct Expectation {
  enum Result : int { success, failure, fatal_failure, skipped } result;
  const char* file;
  int line;
  std::string message;
};

}  // namespace

#define SLOTCHECK_EXIT_HOOK(name, runs_handlers)                \
  SLOTCHECK_INTERPOSED_HOOK(void, name, (int status), (status), \
                            exit_program(#name, status, runs_handlers, SLOTCHECK_CALLER))

extern "C" {

SLOTCHECK_EXIT_HOOK(exit, true)
SLOTCHECK_EXIT_HOOK(_exit, false)
SLOTCHECK_EXIT_HOOK(_Exit, false)
SLOTCHECK_EXIT_HOOK(quick_exit, false)
SLOTCHECK_INTERPOSED_HOOK(void, abort, (), (), stop_with(Ending::crash, SLOTCHECK_CALLER, "called abort"))
SLOTCHECK_INTERPOSED_HOOK(void, __assert_fail,
                          (const char* assertion, const char* file, unsigned line, const char* function),
                          (assertion, file, line, function),
                          stop_with(Ending::assertion, SLOTCHECK_CALLER, "failed the assertion {}", assertion))

/// Remembers where the exception came from, in case nothing catches it.
SLOTCHECK_INTERPOSER(void, __cxa_throw, (void* exception, void* type, void (*destroy)(void*))) {
  const void* const code = SLOTCHECK_CALLER;
  const auto real = SLOTCHECK_REAL(__cxa_throw);
  if (in_user_code())
    with_runtime([&](Runtime& runtime) { runtime.engine().expect_exception_from(runtime.site(code, Deed::none)); });
  real(exception, type, destroy);
}

void __real___cxa_end_catch();
void __wrap___cxa_end_catch() {
  if (in_user_code()) let_go_of_exception(exception_being_handled(), SLOTCHECK_CALLER);
  __real___cxa_end_catch();
}

SLOTCHECK_INTERPOSER(void, _ZNSt15__exception_ptr13exception_ptr10_M_releaseEv, (void** owner)) {
  let_go_of_exception(*owner, SLOTCHECK_CALLER);
  SLOTCHECK_REAL(_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv)(owner);
}

// `AssertHelper::operator=`, which reports a failed EXPECT or ASSERT. A program need not have it.
[[gnu::weak]] void __real__ZNK7testing8internal12AssertHelperaSERKNS_7MessageE(
    Expectation* const* helper, const std::unique_ptr<std::stringstream>* remark);
void __wrap__ZNK7testing8internal12AssertHelperaSERKNS_7MessageE(Expectation* const* helper,
                                                                 const std::unique_ptr<std::stringstream>* remark) {
  if (!in_user_code()) return __real__ZNK7testing8internal12AssertHelperaSERKNS_7MessageE(helper, remark);
  const Expectation& expectation = **helper;
  if (expectation.result == Expectation::success || expectation.result == Expectation::skipped) return;
  leave_user_code();
  std::string text;
  std::istringstream words(expectation.message + ' ' + (*remark)->str());
  for (std::string word; words >> word;) text += ' ' + word;
  stop_with(Ending::assertion, SLOTCHECK_CALLER, "failed an expectation:{}", text);
}

}  // extern "C"

}  // namespace slotcheck::hooks
