#pragma once

#include <sys/time.h>

#include <array>
#include <csignal>
#include <exception>

namespace slotcheck {

/// While it lives, a fault, an abort or a blocked system call in a simulated thread ends that execution instead of
/// the process.
class CrashGuard {
 public:
  CrashGuard();
  ~CrashGuard();
  CrashGuard(const CrashGuard&) = delete;
  CrashGuard& operator=(const CrashGuard&) = delete;

  [[nodiscard]] static bool is_active() { return living_ != 0; }

  static constexpr std::array signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGALRM};

 private:
  static inline unsigned living_ = 0;
  std::array<struct sigaction, signals.size()> outer_actions_{};
  stack_t outer_stack_{};
  itimerval outer_timer_{};
  std::terminate_handler outer_terminate_;
};

}  // namespace slotcheck
