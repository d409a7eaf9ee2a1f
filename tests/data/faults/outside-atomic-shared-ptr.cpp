// The standard's own way to publish a value. This file is correct. In libstdc++ 12, `load` drops its internal lock with
// a relaxed order, so there is a race by the letter, inside the library.
// Right result: a pass, or under cpp a race that names the lines of the library's header.
#include <slotcheck/slotcheck.hpp>

#include <atomic>
#include <memory>

template <class T>
struct AtomicSharedPtr {
  explicit AtomicSharedPtr(const T& initial) : current(std::make_shared<const T>(initial)) {}
  void write(const T& value) { current.store(std::make_shared<const T>(value)); }
  T read() { return *current.load(); }

  std::atomic<std::shared_ptr<const T>> current;
};

SLOTCHECK_REGISTER("atomic-shared-ptr", AtomicSharedPtr, slotcheck::at_most_words(2));
