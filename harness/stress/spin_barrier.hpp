#pragma once

#include <atomic>
#include <thread>

#include <slotcheck/impls/blocking_memory.hpp>

namespace slotcheck {

/// Lets its threads go within nanoseconds of each other, where `std::barrier` would put them to sleep.
class SpinBarrier {
 public:
  explicit SpinBarrier(unsigned threads) : threads_(threads) {}

  void wait() {
    constexpr unsigned spins_before_yielding = 2000;
    const unsigned generation = generation_.load(std::memory_order_relaxed);
    if (arrived_.fetch_add(1, std::memory_order_acq_rel) + 1 == threads_) {
      arrived_.store(0, std::memory_order_relaxed);
      generation_.store(generation + 1, std::memory_order_release);
    }
    for (unsigned spins = 0; generation_.load(std::memory_order_acquire) == generation; ++spins) {
      spins < spins_before_yielding ? BlockingMemory::pause() : std::this_thread::yield();
    }
  }

 private:
  alignas(128) std::atomic<unsigned> arrived_{0};
  std::atomic<unsigned> generation_{0};
  unsigned threads_;
};

}  // namespace slotcheck
