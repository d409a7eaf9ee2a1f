// C++ lets std::mutex::try_lock fail while nobody holds the mutex ([thread.mutex.requirements.mutex]), and then a write
// is lost.
// Right: a failure of freshness under cpp.
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    // The bug: a failure is taken to mean that another write is under way, which would replace this one anyway.
    if (!writers.try_lock()) return;
    {
      const std::lock_guard guard(mutex);
      slot = value;
    }
    writers.unlock();
  }
  T read() {
    const std::lock_guard guard(mutex);
    return slot;
  }

  std::mutex writers, mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("try-lock-drops-write", Register, slotcheck::at_most_words(2));
