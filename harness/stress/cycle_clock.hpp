// Timestamps for real threads.
#pragma once

#include <chrono>
#include <cstdint>
#include <vector>

#include <slotcheck/checker/history.hpp>

namespace slotcheck {

#if defined(__x86_64__)
/// Some virtual machines hide the instruction.
extern const bool has_rdtscp;
inline const char* clock_name() { return has_rdtscp ? "rdtscp" : "rdtsc"; }
#elif defined(__aarch64__)
inline const char* clock_name() { return "cntvct"; }
#else
inline const char* clock_name() { return "steady_clock"; }
#endif

/// Reads the counter after earlier instructions and before later ones, but leaves buffered stores where they are:
/// a fence here would hide the very bugs that are being looked for.
inline Time read_clock() {
#if defined(__x86_64__)
  std::uint32_t low = 0;
  std::uint32_t high = 0;
  if (has_rdtscp) [[likely]] {
    asm volatile("rdtscp\n\tlfence" : "=a"(low), "=d"(high) : : "rcx", "memory");
  } else {
    asm volatile("lfence\n\trdtsc\n\tlfence" : "=a"(low), "=d"(high) : : "memory");
  }
  return static_cast<Time>(std::uint64_t{high} << 32U | low);
#elif defined(__aarch64__)
  Time ticks = 0;
  asm volatile("isb\n\tmrs %0, cntvct_el0\n\tisb" : "=r"(ticks) : : "memory");
  return ticks;
#else
  asm volatile("" : : : "memory");
  const Time ticks = std::chrono::steady_clock::now().time_since_epoch().count();
  asm volatile("" : : : "memory");
  return ticks;
#endif
}

/// Keeps the calling thread on that core, if the system lets it.
void pin_to_core(unsigned core);

/// The most that a message between two of the cores seemed to arrive before it was sent; 0 if their clocks agree.
Time measure_skew(const std::vector<unsigned>& cores);

}  // namespace slotcheck
