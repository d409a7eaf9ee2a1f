// A read can overlap a write and tear. The copies are made in a function marked no_sanitize, where the hooks do not see
// them; the two loads of the counter keep the warning of unseen loads quiet.
// Right: a race, or at least a warning.
#include <atomic>
#include <cstdint>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
__attribute__((no_sanitize("thread"), noinline)) void copy(T& to, const T& from) {
  to = from;
}

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) {
    copy(slot, value);  // The bug: nothing tells a reader that this is under way.
    version.fetch_add(1);
  }
  T read() {
    T result;
    std::uint64_t before;
    do {
      before = version.load();
      copy(result, slot);
    } while (version.load() != before);
    return result;
  }

  T slot;
  std::atomic<std::uint64_t> version{0};
};

}  // namespace

SLOTCHECK_REGISTER("unseen-no-sanitize", Register, slotcheck::at_most_words(2));
