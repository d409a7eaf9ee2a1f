#include <slotcheck/harness/stress/cycle_clock.hpp>

#include <sched.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>

#include <slotcheck/harness/stress/spin_barrier.hpp>

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace slotcheck {

#ifdef __x86_64__
const bool has_rdtscp = [] {
  constexpr unsigned extended_features = 0x80000001;
  constexpr unsigned rdtscp_bit = 1U << 27U;
  unsigned ignored = 0;
  unsigned features = 0;
  return __get_cpuid(extended_features, &ignored, &ignored, &ignored, &features) != 0 && (features & rdtscp_bit) != 0;
}();
#endif

namespace {

Time skew_between(unsigned first_core, unsigned second_core) {
  constexpr unsigned most_messages = 2000;
  constexpr std::chrono::milliseconds patience(50);
  SpinBarrier barrier(2);
  std::array<Time, 2> worst{};
  Time sent = 0;
  std::atomic<unsigned> messages = most_messages;
  const auto start = std::chrono::steady_clock::now();
  const auto converse = [&](unsigned side) {
    pin_to_core(side == 0 ? first_core : second_core);
    for (unsigned message = 0; message < messages; ++message) {
      if (message % 2 == side) sent = read_clock();
      barrier.wait();
      if (message % 2 != side) worst[side] = std::max(worst[side], sent - read_clock());
      // On a busy machine each message may wait for a time slice.
      if (side == 0 && message > 0 && std::chrono::steady_clock::now() - start > patience) messages = message + 1;
      barrier.wait();
    }
  };
  std::thread first(converse, 0);
  std::thread(converse, 1).join();
  first.join();
  return std::max(worst[0], worst[1]);
}

}  // namespace

void pin_to_core(unsigned core) {
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(core, &only);
  sched_setaffinity(0, sizeof only, &only);
}

Time measure_skew(const std::vector<unsigned>& cores) {
  Time worst = 0;
  for (std::size_t other = 1; other < cores.size(); ++other)
    worst = std::max(worst, skew_between(cores.front(), cores[other]));
  // Two other cores may be off in opposite directions.
  return cores.size() > 2 ? 2 * worst : worst;
}

}  // namespace slotcheck
