// Correct, and passes without -D_FILE_OFFSET_BITS=64. With it the call is mmap64, which has no hook, so each execution
// leaks a real mapping until the process has vm.max_map_count of them (65,530 by default) and the assertion fails.
// Right: a pass.
#include <sys/mman.h>
#include <cassert>
#include <mutex>
#include <new>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) {
    void* const page = mmap(nullptr, sizeof(T), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert(page != MAP_FAILED);
    slot = new (page) T(initial);
  }
  ~Register() { munmap(slot, sizeof(T)); }
  void write(const T& value) {
    const std::lock_guard guard(mutex);
    *slot = value;
  }
  T read() {
    const std::lock_guard guard(mutex);
    return *slot;
  }

  std::mutex mutex;
  T* slot;
};

}  // namespace

SLOTCHECK_REGISTER("mmap-large-file-flag", Register, slotcheck::at_most_words(2));
