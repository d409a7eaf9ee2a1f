// A value under a std::shared_timed_mutex, taken with a timeout and retried.
// Right result: passes under every model. The manual lists shared mutexes as simulated, and no timeout as refused.
#include <slotcheck/slotcheck.hpp>

#include <chrono>
#include <shared_mutex>

template <class T>
struct TimedSharedLock {
  static constexpr std::chrono::milliseconds patience{1};

  explicit TimedSharedLock(const T& initial) : held(initial) {}
  void write(const T& value) {
    while (!mutex.try_lock_for(patience)) {
    }
    held = value;
    mutex.unlock();
  }
  T read() {
    while (!mutex.try_lock_shared_for(patience)) {
    }
    const T value = held;
    mutex.unlock_shared();
    return value;
  }

  T held;
  std::shared_timed_mutex mutex;
};

SLOTCHECK_REGISTER("timed-shared-lock", TimedSharedLock, slotcheck::many_readers, slotcheck::at_most_words(2));
