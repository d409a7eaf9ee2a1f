#include <slotcheck/scheduler/runtime/trapped_fences.hpp>

#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <map>

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

#ifdef __x86_64__
namespace {

/// By the address after the breakpoint, which is where the signal comes from.
std::map<greg_t, greg_t>& ends_of_fences() {
  static auto* const ends = new std::map<greg_t, greg_t>;
  return *ends;
}

void on_trap_outside_simulation(int signal, siginfo_t* /*details*/, void* context) {
  if (pass_trapped_fence(context)) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

bool trap_fence(char* instruction, std::size_t length) {
  constexpr char breakpoint = '\xcc';
  const auto page_size = static_cast<std::size_t>(getpagesize());
  char* const page = instruction - reinterpret_cast<std::uintptr_t>(instruction) % page_size;
  if (mprotect(page, page_size, PROT_READ | PROT_WRITE | PROT_EXEC) != 0) return false;
  if (ends_of_fences().empty()) {
    struct sigaction action {};
    action.sa_sigaction = on_trap_outside_simulation;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGTRAP, &action, nullptr);
  }
  ends_of_fences()[reinterpret_cast<greg_t>(instruction + 1)] = reinterpret_cast<greg_t>(instruction + length);
  *instruction = breakpoint;
  mprotect(page, page_size, PROT_READ | PROT_EXEC);
  return true;
}

bool pass_trapped_fence(void* context) {
  greg_t* const registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  const bool was_in_user_code = in_user_code();
  if (was_in_user_code)
    Runtime::get().enter_hook(reinterpret_cast<void*>(registers[REG_RSP]));  // NOLINT(performance-no-int-to-ptr)
  const auto fence = ends_of_fences().find(registers[REG_RIP]);
  if (fence != ends_of_fences().end()) {
    registers[REG_RIP] = fence->second;
    std::atomic_thread_fence(std::memory_order_seq_cst);
    if (was_in_user_code && !Runtime::get().is_alone() && !Runtime::get().is_first_edition())
      Runtime::get().fence(Order::seq_cst, reinterpret_cast<const void*>(fence->second),
                           OrderChoice::fixed);  // NOLINT(performance-no-int-to-ptr)
  }
  if (was_in_user_code) Runtime::get().enter_user_code();
  return fence != ends_of_fences().end();
}
#else
bool trap_fence(char* /*instruction*/, std::size_t /*length*/) { return false; }
bool pass_trapped_fence(void* /*context*/) { return false; }
#endif

}  // namespace slotcheck
