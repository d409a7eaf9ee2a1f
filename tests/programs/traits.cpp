// Registers that need a trait, or that are wrong in a way that is easy to miss or to blame on the wrong thing.
#include <atomic>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

#include <slotcheck/slotcheck.hpp>

namespace {

template <class T>
struct Locked {
  explicit Locked(const T& initial) : held(initial) {}
  void write(const T& value) {
    const std::lock_guard lock(mutex);
    held = value;
  }
  T read() {
    const std::lock_guard lock(mutex);
    return held;
  }

  T held;
  std::mutex mutex;
};

template <class T>
struct TwoWordsOrMore : Locked<T> {
  static_assert(sizeof(T) > sizeof(void*));
  using Locked<T>::Locked;
};

template <class T>
struct WholeWordsOnly : Locked<T> {
  using Locked<T>::Locked;
  void write(const T& value) {
    const std::lock_guard lock(this->mutex);
    std::memcpy(&this->held, &value, sizeof(T) / 8 * 8);
  }
};

template <class T>
struct Lagging : Locked<T> {
  explicit Lagging(const T& initial) : Locked<T>(initial), last(initial) {}
  T read() { return std::exchange(last, Locked<T>::read()); }

  T last;
};

template <class T>
struct Inventive : Locked<T> {
  using Locked<T>::Locked;
  T read() {
    T value = Locked<T>::read();
    std::memset(&value, 0x5a, sizeof value);
    return value;
  }
};

template <class T>
struct PlainSeqlock {
  explicit PlainSeqlock(const T& initial) : held(initial) {}
  void write(const T& value) {
    ++turn;
    held = value;
    ++turn;
  }
  T read() {
    while (true) {
      const unsigned before = turn;
      const T value = held;
      if (before % 2 == 0 && before == turn) return value;
      std::this_thread::yield();
    }
  }

  T held;
  std::atomic<unsigned> turn{0};
};

template <class T>
struct Atomic {
  explicit Atomic(const T& initial) : held(initial) {}
  void write(const T& value) { held = value; }
  T read() { return held; }

  std::atomic<T> held;
};

template <class T>
struct ReleaseLoad : Atomic<T> {
  using Atomic<T>::Atomic;
  T read() { return this->held.load(order); }

  std::memory_order order = std::memory_order_release;
};

/// Its thread makes every access to a stack a step.
template <class T>
struct WithAThread : Atomic<T> {
  explicit WithAThread(const T& initial) : Atomic<T>(initial) {
    std::thread([] {}).join();
  }
};

constexpr auto one_word = slotcheck::at_most_words(1);
constexpr auto two_words = slotcheck::at_most_words(2);

}  // namespace

SLOTCHECK_REGISTER("two-words-or-more", TwoWordsOrMore, slotcheck::at_least_words(2), two_words);
SLOTCHECK_REGISTER("any-size", Locked, slotcheck::any_size, slotcheck::at_most_words(3));
SLOTCHECK_REGISTER("lost-tail", WholeWordsOnly, slotcheck::any_size, two_words);
SLOTCHECK_REGISTER("lagging", Lagging, one_word);
SLOTCHECK_REGISTER("lagging-by-design", Lagging, one_word, slotcheck::may_be_stale);
SLOTCHECK_REGISTER("inventive", Inventive, two_words);
SLOTCHECK_REGISTER("seqlock-racy", PlainSeqlock, two_words);
SLOTCHECK_REGISTER("seqlock-racy-by-design", PlainSeqlock, two_words, slotcheck::may_race);
SLOTCHECK_REGISTER("release-load", ReleaseLoad, one_word);
SLOTCHECK_REGISTER("wait-free-with-a-thread", WithAThread, one_word, slotcheck::wait_free_within(1));
