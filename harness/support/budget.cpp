#include <slotcheck/harness/support/budget.hpp>

#include <atomic>
#include <csignal>
#include <ctime>

#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

/// Shared with the workers, since a signal may be sent to the parent alone.
std::atomic<bool>* interrupt_request = nullptr;

/// Signals that come close together are one request: `timeout` sends one to the process and one to its group.
void on_interrupt(int signal) {
  // The usual clocks would give simulated time, if a user's register was interrupted.
  timespec parts{};
  std::timespec_get(&parts, TIME_UTC);
  const Seconds now = std::chrono::seconds(parts.tv_sec) + std::chrono::nanoseconds(parts.tv_nsec);
  static Seconds first;
  if (first == Seconds()) first = now;
  *interrupt_request = true;
  if (now - first < Seconds(1)) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

}  // namespace

void catch_interrupts() {
  static Shared<std::atomic<bool>> request;
  interrupt_request = &*request;
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGTERM, &action, nullptr);
  sigaction(SIGINT, &action, nullptr);
}

bool is_interrupted() { return interrupt_request != nullptr && interrupt_request->load(std::memory_order_relaxed); }

}  // namespace slotcheck
