// It is declared wait-free, and waits for a mutex. Under the other models fuzz does fail it, but only by counting stale
// loads of the lock; explore under cpp passes it too.
// Right: a failure of progress, under sc as well.
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    const std::lock_guard guard(mutex);
    slot = value;
  }
  T read() {
    const std::lock_guard guard(mutex);
    return slot;
  }

  std::mutex mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("wait-free-mutex", Register, slotcheck::at_most_words(2), slotcheck::wait_free_within(8));
