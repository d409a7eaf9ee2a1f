// Correct: each thread rethrows and catches its own exception. The simulated threads share one stack of caught
// exceptions, so one rethrows the other's.
// Right: a pass.
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

struct Writing {};
struct Reading {};

/// Does the work inside a handler, then passes the same exception on to an outer one.
template <class Own, class Work>
void in_handler(Work work) {
  try {
    try {
      throw Own{};
    } catch (const Own&) {
      work();
      throw;
    }
  } catch (const Own&) {
  }
}

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    in_handler<Writing>([&] {
      const std::lock_guard guard(mutex);
      slot = value;
    });
  }
  T read() {
    T result;
    in_handler<Reading>([&] {
      const std::lock_guard guard(mutex);
      result = slot;
    });
    return result;
  }

  std::mutex mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("exceptions-rethrow", Register, slotcheck::at_most_words(2));
