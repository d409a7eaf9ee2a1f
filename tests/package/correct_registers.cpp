// Correct registers, each built from other things that real ones use. They must all pass.
#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <shared_mutex>
#include <thread>
#include <unordered_set>
#include <utility>
#include <vector>

#include <slotcheck/slotcheck.hpp>

namespace {

constexpr slotcheck::Traits small = slotcheck::at_most_words(3);
constexpr slotcheck::Traits for_many = small | slotcheck::many_readers | slotcheck::many_writers;

template <class Lock>
struct Guarded {
  template <class T>
  struct Register {
    explicit Register(const T& initial) : value(initial) {}
    void write(const T& next) {
      const std::lock_guard guard(lock);
      value = next;
    }
    T read() {
      const std::lock_guard guard(lock);
      return value;
    }
    Lock lock;
    T value;
  };
};

struct FlagLock {
  void lock() {
    while (flag.test_and_set(std::memory_order_acquire)) {
    }
  }
  void unlock() { flag.clear(std::memory_order_release); }
  std::atomic_flag flag;
};

struct WeakCasLock {
  void lock() {
    for (short free = 0; !state.compare_exchange_weak(free, 1, std::memory_order_acquire);) free = 0;
  }
  void unlock() { state.store(0, std::memory_order_release); }
  std::atomic<short> state{0};
};

struct SyncBuiltinLock {
  void lock() {
    while (!__sync_bool_compare_and_swap(&state, 0, 1)) std::this_thread::sleep_for(std::chrono::microseconds(1));
  }
  void unlock() { __sync_lock_release(&state); }
  int state = 0;
};

/// It tells the threads apart by their identities.
struct OwnedLock {
  void lock() {
    if (owner.load() == std::this_thread::get_id()) return;
    for (std::thread::id nobody; !owner.compare_exchange_strong(nobody, std::this_thread::get_id());) nobody = {};
  }
  void unlock() { owner.store({}); }
  std::atomic<std::thread::id> owner{};
};

struct MappedLock {
  void lock() const { mapped->lock(); }
  void unlock() const { mapped->unlock(); }
  FlagLock* mapped = new (mmap(nullptr, 64, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)) FlagLock;
};

struct TicketLock {
  void lock() {
    const unsigned char ticket = __atomic_fetch_add(&next, 1, __ATOMIC_RELAXED);
    while (__atomic_load_n(&serving, __ATOMIC_ACQUIRE) != ticket) std::this_thread::yield();
  }
  void unlock() { __atomic_fetch_add(&serving, 1, __ATOMIC_RELEASE); }
  // They come round during the test.
  unsigned char next = 254;
  unsigned char serving = 254;
};

struct PollingLock {
  void lock() {
    while (!mutex.try_lock()) {
    }
  }
  void unlock() { mutex.unlock(); }
  std::mutex mutex;
};

struct TwiceTakenLock {
  void lock() {
    mutex.lock();
    mutex.lock();
  }
  void unlock() {
    mutex.unlock();
    mutex.unlock();
  }
  std::recursive_mutex mutex;
};

struct StaticLock {
  static std::mutex& mutex() {
    static const auto only = std::make_unique<std::mutex>();
    return *only;
  }
  static void lock() { mutex().lock(); }
  static void unlock() { mutex().unlock(); }
};

/// Each waiter spins on a node on its own stack.
struct QueueLock {
  struct Node {
    std::atomic<Node*> next{nullptr};
    std::atomic<bool> waits{true};
  };
  template <class Body>
  auto run(Body body) {
    Node self;
    if (Node* const previous = last.exchange(&self)) {
      previous->next = &self;
      while (self.waits) std::this_thread::yield();
    }
    const auto result = body();
    Node* expected = &self;
    if (last.compare_exchange_strong(expected, nullptr)) return result;
    while (self.next == nullptr) std::this_thread::yield();
    self.next.load()->waits = false;
    return result;
  }
  std::atomic<Node*> last{nullptr};
};

template <class T>
struct OnStacks {
  explicit OnStacks(const T& initial) : value(initial) {}
  void write(const T& next) {
    lock.run([&] { return value = next; });
  }
  T read() {
    return lock.run([&] { return value; });
  }
  QueueLock lock;
  T value;
};

/// A thread of its own does the writes, and the destructor stops that.
template <class T>
struct WithHelper {
  explicit WithHelper(const T& initial) : value(initial) {}
  ~WithHelper() {
    std::unique_lock guard(mutex);
    is_closed = true;
    changed.notify_all();
  }
  void serve() {
    std::unique_lock guard(mutex);
    while (changed.wait(guard, [&] { return request || is_closed; }), request) {
      value = *std::exchange(request, std::nullopt);
      changed.notify_all();
    }
  }
  void write(const T& next) {
    std::unique_lock guard(mutex);
    request = next;
    changed.notify_all();
    changed.wait(guard, [&] { return !request; });
  }
  T read() {
    const std::lock_guard guard(mutex);
    return value;
  }
  std::mutex mutex;
  std::condition_variable changed;
  std::optional<T> request;
  bool is_closed = false;
  T value;
  std::jthread helper{[this] { serve(); }};
};

/// Each thread checks that the count is its own, and starts afresh.
struct CountingLock {
  void lock() {
    mutex.lock();
    thread_local std::vector<std::thread::id> turns;
    turns.push_back(std::this_thread::get_id());
    ++all_turns;
    assert(std::ssize(turns) == std::count(turns.begin(), turns.end(), turns.back()) && std::ssize(turns) <= all_turns);
  }
  void unlock() { mutex.unlock(); }
  std::mutex mutex;
  std::ptrdiff_t all_turns = 0;
};

template <class T>
struct SharedMutexOnHeap {
  explicit SharedMutexOnHeap(const T& initial) : words(initial.words.begin(), initial.words.end()) {}
  void write(const T& value) {
    const std::unique_lock guard(mutex);
    words = std::vector(value.words.begin(), value.words.end());
  }
  T read() {
    const std::shared_lock guard(mutex);
    T value;
    std::copy(words.begin(), words.end(), value.words.begin());
    return value;
  }
  std::shared_mutex mutex;
  std::vector<std::uint64_t> words;
};

/// One word is lock-free, two take the 16-byte hooks or libatomic, and three only libatomic.
template <class T>
struct WholeAtomic {
  explicit WholeAtomic(const T& initial) : value(initial) {}
  void write(const T& next) {
    for (T seen = value.load(); !value.compare_exchange_strong(seen, next);) {
    }
  }
  T read() { return value.load(); }
  std::atomic<T> value;
};

template <class T>
struct SharedPointer {
  explicit SharedPointer(const T& initial) : current(std::make_shared<T>(initial)) {}
  void write(const T& value) {
    auto next = std::make_shared<T>(value);
    const std::lock_guard guard(mutex);
    current.swap(next);
  }
  T read() {
    std::unique_lock guard(mutex);
    const std::shared_ptr<T> held = current;
    guard.unlock();
    return *held;
  }
  std::mutex mutex;
  std::shared_ptr<T> current;
};

/// Each side takes a block out of the box, and then owns it.
template <class T>
struct Mailbox {
  explicit Mailbox(const T& initial) : last(initial) {}
  ~Mailbox() { std::free(box.load()); }
  void write(const T& value) {
    std::free(box.exchange(new (std::malloc(sizeof(T))) T(value), std::memory_order_acq_rel));
  }
  T read() {
    if (T* const block = box.exchange(nullptr, std::memory_order_acquire)) {
      last = *block;
      std::free(block);
    }
    return last;
  }
  std::atomic<T*> box{nullptr};
  T last;
};

/// Each operation also puts a key in the node containers or takes it out, and holds them against a vector.
template <class T>
struct Containers {
  explicit Containers(const T& initial) : value(initial) {
    for (int round = 0; round < 6; ++round) toggle_a_key();
  }
  void write(const T& next) {
    const std::lock_guard guard(mutex);
    toggle_a_key();
    value = next;
  }
  T read() {
    const std::lock_guard guard(mutex);
    std::list<unsigned> other;
    other.splice(other.end(), list, list.begin(), list.end());
    other.reverse();
    list.swap(other);
    list.reverse();
    assert(std::ranges::equal(list, keys) && std::ranges::equal(tree, keys) && table.size() == keys.size());
    assert(std::equal(tree.rbegin(), tree.rend(), keys.rbegin(), keys.rend()));
    random += 7;
    return value;
  }
  void toggle_a_key() {
    const unsigned key = ((random = random * 1664525 + 1013904223) >> 16U) % 9;
    const auto place = std::ranges::lower_bound(keys, key);
    if (table.erase(key) != 0) {
      tree.erase(key);
      list.remove(key);
      keys.erase(place);
    } else {
      table.insert(key);
      tree.insert(key);
      list.insert(std::next(list.begin(), place - keys.begin()), key);
      keys.insert(place, key);
    }
  }
  std::mutex mutex;
  std::vector<unsigned> keys;
  std::list<unsigned> list;
  std::set<unsigned> tree;
  std::unordered_set<unsigned> table;
  unsigned random = 1;
  T value;
};

}  // namespace

SLOTCHECK_REGISTER("ok-mutex", Guarded<std::mutex>::Register, for_many);
SLOTCHECK_REGISTER("ok-flag", Guarded<FlagLock>::Register, small);
SLOTCHECK_REGISTER("ok-weak-cas", Guarded<WeakCasLock>::Register, small);
SLOTCHECK_REGISTER("ok-sync", Guarded<SyncBuiltinLock>::Register, small);
SLOTCHECK_REGISTER("ok-thread-id", Guarded<OwnedLock>::Register, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("ok-mmap", Guarded<MappedLock>::Register, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("ok-ticket", Guarded<TicketLock>::Register, for_many);
SLOTCHECK_REGISTER("ok-try-lock", Guarded<PollingLock>::Register, small);
SLOTCHECK_REGISTER("ok-recursive", Guarded<TwiceTakenLock>::Register, small);
SLOTCHECK_REGISTER("ok-static", Guarded<StaticLock>::Register, small);
SLOTCHECK_REGISTER("ok-thread-local", Guarded<CountingLock>::Register, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("ok-on-stacks", OnStacks, slotcheck::at_most_words(2));
SLOTCHECK_REGISTER("ok-helper", WithHelper, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("ok-shared-mutex", SharedMutexOnHeap, for_many);
SLOTCHECK_REGISTER("ok-whole-atomic", WholeAtomic, for_many);
SLOTCHECK_REGISTER("ok-shared-ptr", SharedPointer, small);
SLOTCHECK_REGISTER("ok-mailbox", Mailbox, small);
SLOTCHECK_REGISTER("ok-containers", Containers, slotcheck::at_most_words(1));
