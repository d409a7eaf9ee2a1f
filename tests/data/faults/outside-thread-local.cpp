// A pointer under a mutex, whose writers free old values through a list of their own, outside the lock. Atomic shared
// pointers and hazard pointers keep such lists in `thread_local` variables.
// Right result: passes under every model.
#include <slotcheck/slotcheck.hpp>

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

template <class T>
struct ThreadLocal {
  explicit ThreadLocal(const T& initial) : current(std::make_unique<T>(initial)) {}
  void write(const T& value) {
    thread_local std::vector<std::unique_ptr<T>> retired;
    auto next = std::make_unique<T>(value);
    {
      const std::lock_guard lock(mutex);
      retired.push_back(std::exchange(current, std::move(next)));
    }
    if (retired.size() >= 2) retired.clear();
  }
  T read() {
    const std::lock_guard lock(mutex);
    return *current;
  }

  std::unique_ptr<T> current;
  std::mutex mutex;
};

SLOTCHECK_REGISTER("thread-local", ThreadLocal, slotcheck::many_readers, slotcheck::many_writers,
                   slotcheck::at_most_words(2));
