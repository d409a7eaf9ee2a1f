// Correct: one atomic of 16 bytes. Without -mcx16 Clang calls __atomic_fetch_add_16, which has no hook. With GCC it
// passes.
// Right: a pass.
#include <cstring>

#include <slotcheck/slotcheck.hpp>

namespace {

using Wide = unsigned __int128;

/// The one writer adds the difference between the new value and the old.
template <class T>
struct Register {
  explicit Register(const T& initial) : cell(widened(initial)), written(cell) {}
  void write(const T& value) {
    const Wide next = widened(value);
    __atomic_fetch_add(&cell, next - written, __ATOMIC_SEQ_CST);
    written = next;
  }
  T read() {
    const Wide seen = __atomic_load_n(&cell, __ATOMIC_SEQ_CST);
    T result;
    std::memcpy(&result, &seen, sizeof(T));
    return result;
  }
  static Wide widened(const T& value) {
    Wide wide = 0;
    std::memcpy(&wide, &value, sizeof(T));
    return wide;
  }

  alignas(16) Wide cell;
  Wide written;  // The writer's own.
};

}  // namespace

SLOTCHECK_REGISTER("fetch-add-16-bytes", Register, slotcheck::at_most_words(2));
