// Correct: every access holds a C11 mutex. It is neither simulated, nor warned of, nor refused.
// Right: a pass.
#include <threads.h>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) { mtx_init(&mutex, mtx_plain); }
  ~Register() { mtx_destroy(&mutex); }
  void write(const T& value) {
    mtx_lock(&mutex);
    slot = value;
    mtx_unlock(&mutex);
  }
  T read() {
    mtx_lock(&mutex);
    const T result = slot;
    mtx_unlock(&mutex);
    return result;
  }

  mtx_t mutex;
  T slot;
};

}  // namespace

SLOTCHECK_REGISTER("c11-mtx-lock", Register, slotcheck::at_most_words(2));
