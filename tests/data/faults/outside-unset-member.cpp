// The constructor uses an index that nothing has set. In zeroed memory it works by luck.
// Right result: a failure that names the constructor, the line, and the use of uninitialised memory.
#include <slotcheck/slotcheck.hpp>

#include <mutex>

template <class T>
struct Cells {
  Cells() {}  // The fault: `at` is left as it was.
  [[gnu::noinline]] void put(const T& value) { slots[at] = value; }

  T slots[2];
  int at;
};

template <class T>
struct UnsetMember {
  explicit UnsetMember(const T& initial) { cells.put(initial); }
  void write(const T& value) {
    const std::lock_guard lock(mutex);
    cells.put(value);
  }
  T read() {
    const std::lock_guard lock(mutex);
    return cells.slots[cells.at];
  }

  Cells<T> cells;
  std::mutex mutex;
};

SLOTCHECK_REGISTER("unset-member", UnsetMember, slotcheck::at_most_words(2));
