// A correct four-slot register whose full fence is a locked instruction in inline assembly, as portable atomics
// libraries write it on x86.
// Right result: passes sc and x86. Failing that, a refusal or "unknown", but never a failure.
#include <slotcheck/slotcheck.hpp>

#include <atomic>

inline void full_fence() {
#ifdef __x86_64__
  asm volatile("lock; orq $0, (%%rsp)" ::: "memory", "cc");
#else
  asm volatile("dmb ish" ::: "memory");
#endif
}

template <class T>
struct AssemblyFence {
  explicit AssemblyFence(const T& initial) : slots{{initial, initial}, {initial, initial}} {}
  void write(const T& value) {
    const int pair = 1 - get(reading);
    const int index = 1 - get(newest_in[pair]);
    slots[pair][index] = value;
    put(newest_in[pair], index);
    put(newest_pair, pair);
  }
  T read() {
    const int pair = get(newest_pair);
    put(reading, pair);
    return slots[pair][get(newest_in[pair])];
  }

  static int get(const std::atomic<int>& bit) { return bit.load(std::memory_order_acquire); }
  static void put(std::atomic<int>& bit, int value) {
    bit.store(value, std::memory_order_release);
    full_fence();
  }

  T slots[2][2];
  std::atomic<int> newest_in[2]{}, newest_pair{0}, reading{0};
};

SLOTCHECK_REGISTER("assembly-fence", AssemblyFence, slotcheck::at_most_words(2));
