// A read can overlap a write and tear. With -mavx2 Clang turns the loop into 32-byte accesses, which get no hooks.
// Without the flag, or with GCC, the race is found.
// Right: a race, or at least a warning.
#include <atomic>
#include <cstddef>
#include <cstdint>

#include <slotcheck/slotcheck.hpp>

namespace {

struct alignas(64) Line {
  std::uint64_t words[8];
};

[[gnu::noinline]] void copy(Line* __restrict to, const Line* __restrict from) {
  for (std::size_t at = 0; at < 8; ++at) to->words[at] = from->words[at];
}

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(padded(initial)) {}
  void write(const T& value) {
    const Line line = padded(value);
    copy(&slot, &line);  // The bug: nothing tells a reader that this is under way.
    version.fetch_add(1);
  }
  T read() {
    Line line;
    std::uint64_t before;
    do {
      before = version.load();
      copy(&line, &slot);
    } while (version.load() != before);
    T result;
    for (std::size_t at = 0; at < result.words.size(); ++at) result.words[at] = line.words[4 * at];
    return result;
  }
  /// Each word goes in its own half of the line.
  static Line padded(const T& value) {
    Line line{};
    for (std::size_t at = 0; at < value.words.size(); ++at) line.words[4 * at] = value.words[at];
    return line;
  }

  Line slot;
  std::atomic<std::uint64_t> version{0};
};

}  // namespace

SLOTCHECK_REGISTER("avx2-copy-loop", Register, slotcheck::at_most_words(2));
