// Correct: a static whose initialiser throws is initialised on the next attempt. __cxa_guard_abort does not release the
// simulated guard.
// Right: a pass.
#include <atomic>
#include <mutex>

#include <slotcheck/slotcheck.hpp>

namespace {

struct TryAgain {};
std::atomic<int> attempts{0};

int load_setting() {
  if (attempts.fetch_add(1) == 0) throw TryAgain{};
  return 1;
}

int setting() {
  for (;;) {
    try {
      static const int value = load_setting();
      return value;
    } catch (const TryAgain&) {
    }
  }
}

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    const int is_enabled = setting();
    const std::lock_guard guard(mutex);
    if (is_enabled) slot = value;
  }
  T read() {
    const std::lock_guard guard(mutex);
    return slot;
  }

  std::mutex mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("static-init-throws", Register, slotcheck::at_most_words(2));
