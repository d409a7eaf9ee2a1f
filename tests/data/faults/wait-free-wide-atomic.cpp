// It is declared wait-free, but libatomic takes a lock for a std::atomic of 24 or 32 bytes.
// Right: a failure of progress, or at least a warning.
#include <atomic>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) { slot.store(value); }
  T read() { return slot.load(); }

  std::atomic<T> slot;
};

}  // namespace

SLOTCHECK_REGISTER("wait-free-wide-atomic", Register, slotcheck::at_most_words(4), slotcheck::wait_free_within(4));
