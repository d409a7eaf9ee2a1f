// A ring of 1,024 slots whose writer never looks at the reader, and so laps a slow one.
// Right result: `fuzz` fails it (race or integrity) under every model, or its pass says how many writes it tried.
#include <slotcheck/slotcheck.hpp>

#include <atomic>

template <class T>
struct LongRing {
  static constexpr unsigned size = 1024;

  explicit LongRing(const T& initial) { slots[0] = initial; }
  void write(const T& value) {
    const unsigned next = (newest.load(std::memory_order_relaxed) + 1) % size;
    slots[next] = value;
    newest.store(next, std::memory_order_release);
  }
  T read() { return slots[newest.load(std::memory_order_acquire)]; }

  std::atomic<unsigned> newest{0};
  T slots[size];
};

SLOTCHECK_REGISTER("long-ring", LongRing, slotcheck::at_most_words(2));
