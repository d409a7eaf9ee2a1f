// Correct: one boost::atomic, whose wide forms take a lock from Boost's pool. Link with -lboost_atomic.
// Right: a pass.
#include <boost/atomic/atomic.hpp>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Register {
  explicit Register(const T& initial) : slot(initial) {}
  void write(const T& value) { slot.store(value); }
  T read() { return slot.load(); }

  boost::atomic<T> slot;
};

}  // namespace

SLOTCHECK_REGISTER("boost-wide-atomic", Register, slotcheck::at_most_words(4));
