// Correct: each thread throws and catches its own int. The C++ runtime gives both the same real memory in turn, and
// that is taken for sharing.
// Right: a pass.
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

/// The exception is thrown and caught in one thread, and no other ever sees it.
int round_trip(int code) {
  try {
    throw code;
  } catch (int caught) {
    return caught;
  }
}

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    round_trip(1);
    const std::lock_guard guard(mutex);
    slot = value;
  }
  T read() {
    round_trip(2);
    const std::lock_guard guard(mutex);
    return slot;
  }

  std::mutex mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("exceptions-thrown-int", Register, slotcheck::at_most_words(2));
