#include <slotcheck/harness/support/budget.hpp>

#include <atomic>
#include <csignal>

#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

/// Shared with the workers, since a signal may be sent to the parent alone.
std::atomic<bool>* interrupt_request = nullptr;

}  // namespace

void catch_interrupts() {
  static Shared<std::atomic<bool>> request;
  interrupt_request = &*request;
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { *interrupt_request = true; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
}

bool is_interrupted() { return interrupt_request != nullptr && interrupt_request->load(std::memory_order_relaxed); }

}  // namespace slotcheck
