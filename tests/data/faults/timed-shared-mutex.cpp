// Correct: every access holds a std::shared_timed_mutex. The manual says that shared mutexes are simulated, and does
// not list timeouts as refused.
// Right: a pass.
#include <chrono>
#include <shared_mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    while (!mutex.try_lock_for(std::chrono::milliseconds(1))) {
    }
    slot = value;
    mutex.unlock();
  }
  T read() {
    while (!mutex.try_lock_shared_for(std::chrono::milliseconds(1))) {
    }
    const T result = slot;
    mutex.unlock_shared();
    return result;
  }

  std::shared_timed_mutex mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("timed-shared-mutex", Register, slotcheck::at_most_words(2));
