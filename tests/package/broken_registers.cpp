// Registers that are wrong, or that cannot be simulated. The name of each says what it must be reported as.
#include <dlfcn.h>
#include <sys/mman.h>

#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <list>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>
#include <utility>

#include <slotcheck/slotcheck.hpp>

namespace {

constexpr slotcheck::Traits tiny = slotcheck::at_most_words(2);

enum class Copy { assignment, with_memcpy, with_builtin, volatile_bytes };

template <Copy How>
struct Unguarded {
  template <class T>
  struct Register {
    explicit Register(const T& initial) : value(initial) {}
    static void copy(T& to, const T& from) {
      if (How == Copy::assignment) to = from;
      if (How == Copy::with_memcpy) std::memcpy(&to, &from, sizeof to);
      if (How == Copy::with_builtin) __builtin_memcpy(&to, &from, sizeof to);
      for (std::size_t at = 0; at < sizeof to && How == Copy::volatile_bytes; ++at) {
        reinterpret_cast<volatile char*>(&to)[at] = reinterpret_cast<const volatile char*>(&from)[at];
      }
    }
    void write(const T& next) { copy(value, next); }
    T read() {
      T result;
      copy(result, value);
      return result;
    }
    T value;
  };
};

/// A correct register that misbehaves when a read finds a write under way.
template <void (*Misbehave)()>
struct Touchy {
  template <class T>
  struct Register {
    explicit Register(const T& initial) : value(initial) {}
    void write(const T& next) {
      is_writing = true;
      value = next;
      is_writing = false;
    }
    T read() {
      if (is_writing) Misbehave();
      return value;
    }
    std::atomic<bool> is_writing{false};
    std::atomic<T> value;
  };
};

int* volatile nowhere = nullptr;
/// Volatile, or Clang would see that it is never set and drop the loads.
volatile std::atomic<bool> never_set{false};
std::mutex one_mutex;
std::condition_variable wake_up;

void fail_assertion() { assert(nowhere != nullptr); }
void throw_error() { throw std::runtime_error("<script>alert(1)</script> & \x1b[31m"); }
void throw_in_noexcept() noexcept {
  void (*volatile thrower)() = throw_error;
  thrower();
}
void write_to_null() { *nowhere = 1; }
void call_exit() { std::exit(0); }
/// A direct call would be refused.
const auto real_raise = reinterpret_cast<int (*)(int)>(dlsym(RTLD_NEXT, "raise"));
void kill_process() { real_raise(SIGKILL); }
void overflow_stack() {
  void (*volatile again)() = overflow_stack;
  again();
  again = nullptr;
}
void wait_for_ever() {
  while (!never_set) std::this_thread::yield();
}
void loop_alone() {
  for (volatile bool is_looping = true; is_looping;) {
  }
}
void yield_alone() {
  for (;;) std::this_thread::yield();
}
void lock_twice() {
  one_mutex.lock();
  one_mutex.lock();
}
void wait_on_condition() {
  std::unique_lock guard(one_mutex);
  wake_up.wait(guard, [] { return never_set.load(); });
}
void fail_at_deadline() {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  while (std::chrono::steady_clock::now() < deadline) static_cast<void>(never_set.load());
  fail_assertion();
}
void fail_by_chance() {
  for (int loads = std::rand() % 50; loads > 0; --loads) static_cast<void>(never_set.load());
  fail_assertion();
}
void chatter() {
  std::puts("through stdio");
  std::cout << "through iostream\n";
}
void open_file() { std::fopen("missing", "r"); }
void map_file() { nowhere = static_cast<int*>(mmap(nullptr, 1, PROT_READ, MAP_SHARED, -1, 0)); }
void call_library() {
  if (nowhere != nullptr) slotcheck::run_command_line(0, nullptr);
}
[[gnu::noinline]] void order_by_hand() {
#ifdef __aarch64__
  asm volatile("dmb ish" : : : "memory");
#else
  static int counter = 0;
  asm volatile("lock incl %0" : "+m"(counter) : : "memory");
#endif
}

template <class T>
struct FreesTooSoon {
  explicit FreesTooSoon(const T& initial) : current(new T(initial)) {}
  ~FreesTooSoon() { delete current.load(); }
  void write(const T& value) { delete current.exchange(new T(value)); }
  T read() { return *current.load(); }
  std::atomic<T*> current;
};

template <class T>
struct FreesTwice {
  explicit FreesTwice(const T& initial) : value(initial) {}
  ~FreesTwice() { std::free(spare.load()); }
  void write(const T& next) {
    value = next;
    if (!std::exchange(has_written, true)) std::free(spare.load());
  }
  T read() { return value.load(); }
  std::atomic<T> value;
  std::atomic<void*> spare{std::malloc(1)};
  bool has_written = false;
};

/// It takes a weak compare-exchange to be a strong one, and so loses writes.
template <class T>
struct TrustsWeakCas {
  explicit TrustsWeakCas(const T& initial) : value(initial) {}
  void write(const T& next) {
    T seen = value.load();
    value.compare_exchange_weak(seen, next);
  }
  T read() { return value.load(); }
  std::atomic<T> value;
};

/// Stands for a register before and after it is mended: the environment says which.
template <class T>
struct Switchable {
  explicit Switchable(const T& initial) : value(initial) {}
  void write(const T& next) {
    if (!is_broken) value = next;
  }
  T read() { return value.load(); }
  static inline const bool is_broken = std::getenv("BREAK_SWITCHABLE") != nullptr;
  std::atomic<T> value;
};

/// The reader walks through containers while the writer adds to them.
template <class T>
struct UnguardedContainers {
  explicit UnguardedContainers(const T& initial) : value(initial) {}
  void write(const T& next) {
    tree.insert(++writes);
    list.push_back(writes);
    value = next;
  }
  T read() {
    for (const unsigned number : tree) total += number;
    for (const unsigned number : list) total += number;
    return value.load();
  }
  std::set<unsigned> tree;
  std::list<unsigned> list;
  unsigned writes = 0;
  unsigned total = 0;
  std::atomic<T> value;
};

}  // namespace

SLOTCHECK_REGISTER("race-containers", UnguardedContainers, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("integrity-assignment", Unguarded<Copy::assignment>::Register);
SLOTCHECK_REGISTER("integrity-memcpy", Unguarded<Copy::with_memcpy>::Register, tiny);
SLOTCHECK_REGISTER("integrity-builtin-memcpy", Unguarded<Copy::with_builtin>::Register, tiny);
SLOTCHECK_REGISTER("integrity-volatile", Unguarded<Copy::volatile_bytes>::Register, tiny);
SLOTCHECK_REGISTER("integrity-use-after-free", FreesTooSoon, tiny);
SLOTCHECK_REGISTER("freshness-weak-cas", TrustsWeakCas, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("invariant-assert", Touchy<fail_assertion>::Register, tiny);
SLOTCHECK_REGISTER("invariant-deadline", Touchy<fail_at_deadline>::Register, tiny);
SLOTCHECK_REGISTER("invariant-chance", Touchy<fail_by_chance>::Register, tiny);
SLOTCHECK_REGISTER("crash-<b>throw</b> & \"quotes\"", Touchy<throw_error>::Register, tiny);
SLOTCHECK_REGISTER("crash-noexcept", Touchy<throw_in_noexcept>::Register, tiny);
SLOTCHECK_REGISTER("crash-null", Touchy<write_to_null>::Register, tiny);
SLOTCHECK_REGISTER("crash-exit", Touchy<call_exit>::Register, tiny);
SLOTCHECK_REGISTER("crash-stack", Touchy<overflow_stack>::Register, tiny);
SLOTCHECK_REGISTER("progress-livelock", Touchy<wait_for_ever>::Register, tiny);
SLOTCHECK_REGISTER("progress-hang", Touchy<loop_alone>::Register, tiny);
SLOTCHECK_REGISTER("progress-hang-with-yields", Touchy<yield_alone>::Register, tiny);
SLOTCHECK_REGISTER("progress-deadlock", Touchy<lock_twice>::Register, tiny);
SLOTCHECK_REGISTER("progress-not-wait-free", Unguarded<Copy::volatile_bytes>::Register, tiny,
                   slotcheck::wait_free_within(2));
SLOTCHECK_REGISTER("switchable", Switchable, slotcheck::at_most_words(1));
SLOTCHECK_REGISTER("killer", Touchy<kill_process>::Register, tiny);
SLOTCHECK_REGISTER("progress-lost-wake-up", Touchy<wait_on_condition>::Register, tiny);
SLOTCHECK_REGISTER("memory-use-after-free", FreesTooSoon, tiny);
SLOTCHECK_REGISTER("memory-in-destructor", FreesTwice, tiny);
SLOTCHECK_REGISTER("refused-fopen", Touchy<open_file>::Register, tiny);
SLOTCHECK_REGISTER("refused-mmap", Touchy<map_file>::Register, tiny);
SLOTCHECK_REGISTER("chatty", Touchy<chatter>::Register, tiny);
SLOTCHECK_REGISTER("warned-library", Touchy<call_library>::Register, tiny);
SLOTCHECK_REGISTER("warned-assembly", Touchy<order_by_hand>::Register, tiny);
