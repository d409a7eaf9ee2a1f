// A read can overlap a write and tear. The copies are made by mempcpy, where the hooks do not see them; the two loads
// of the counter keep the warning of unseen loads quiet.
// Right: a race, or at least a warning.
#include <atomic>
#include <cstdint>
#include <cstring>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
void copy(T& to, const T& from) {
  mempcpy(&to, &from, sizeof(T));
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

SLOTCHECK_REGISTER("unseen-mempcpy", Register, slotcheck::at_most_words(2));
