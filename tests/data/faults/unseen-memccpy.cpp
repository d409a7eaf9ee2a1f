// A read can overlap a write and tear. The copies are made by memccpy, where the hooks do not see them; the two loads
// of the counter keep the warning of unseen loads quiet.
// Right: a race, or at least a warning.
#include <atomic>
#include <cstdint>
#include <cstring>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
void copy(T& to, const T& from) {
  // memccpy stops after each byte 0xff, so go on from there.
  char* next = reinterpret_cast<char*>(&to);
  char* const start = next;
  while (next != nullptr && next != start + sizeof(T)) {
    const std::size_t done = static_cast<std::size_t>(next - start);
    next = static_cast<char*>(memccpy(next, reinterpret_cast<const char*>(&from) + done, 0xff, sizeof(T) - done));
  }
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

SLOTCHECK_REGISTER("unseen-memccpy", Register, slotcheck::at_most_words(2));
