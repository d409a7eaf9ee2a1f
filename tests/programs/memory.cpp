// Faults in the use of memory, and things that only look like them. The name of a test begins with what it must be
// reported as.
#include <array>
#include <atomic>
#include <cassert>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <variant>
#include <vector>

#include "cases.hpp"

namespace {

// NOLINTBEGIN(clang-analyzer-*): the faults are the point.

/// Keeps the compiler from knowing where a pointer goes.
template <class T>
T* hidden(T* pointer) {
  asm volatile("" : "+r"(pointer));
  return pointer;
}

volatile int sink = 0;

struct Pair {
  int first;
  int second;
};

CASE("memory-double-free") {
  void* const block = std::malloc(8);
  std::free(hidden(block));
  std::free(block);
}
CASE("memory-free-of-a-local") {
  int local = 0;
  std::free(hidden(&local));
}
CASE("memory-free-inside-a-block") {
  char* const block = static_cast<char*>(std::malloc(32));
  std::free(hidden(block + 16));
}
CASE("memory-past-the-end") { hidden(new int[3])[3] = 1; }
CASE("memory-before-the-start") {
  const std::jthread other([] { *hidden(hidden(new int[3]) - 1) = 1; });
}
CASE("memory-string-too-long") { std::strcpy(hidden(new char[4]), hidden("four")); }

CASE("memory-freed-under-a-lock-and-deep-in-a-block") {
  std::mutex mutex;
  auto* const block = new std::array<int, 4000>{};
  std::array<int, 4000>* const alias = hidden(block);
  const std::jthread other([&] {
    const std::lock_guard guard(mutex);
    alias->back() = 1;
  });
  const std::lock_guard guard(mutex);
  delete block;
}

[[gnu::noinline]] std::jthread start_with_local() {
  int local = 0;
  return std::jthread([&local] { local = 1; });
}
CASE("memory-local-of-a-function-that-returned") { start_with_local(); }

[[gnu::noinline]] void join_from_large_frame(std::jthread& thread) {
  std::array<char, 1024> room;
  hidden(&room);
  thread.join();
}
CASE("memory-local-under-a-later-frame") {
  std::jthread thread = start_with_local();
  join_from_large_frame(thread);
}

CASE("memory-member-never-written") {
  Pair* const pair = hidden(new Pair);
  pair->first = 1;
  const std::jthread other([pair] { sink = pair->second; });
}

CASE("ok-copies-of-unwritten-bytes") {
  std::vector<std::optional<long>> values(2);
  std::vector<std::variant<char, double>> choices(2);
  Pair* const pair = hidden(new Pair);
  pair->first = 1;
  const std::jthread other([&] {
    values.emplace_back(values.front());
    choices.emplace_back(choices.front());
    assert(!values.back() && hidden(new Pair(*pair))->first == 1);
  });
}

CASE("ok-bit-fields") {
  struct Bits {
    unsigned low : 3;
    unsigned high : 3;
  };
  Bits* const bits = hidden(new Bits);
  bits->low = 1;
  assert(hidden(bits)->low == 1);
}

CASE("ok-values-that-look-unwritten") {
  auto* const bytes = hidden(new unsigned char[8]);
  bytes[0] = 0xcd;
  const std::jthread other([bytes] {
    bytes[1] = 0xcd;
    assert(hidden(bytes)[0] == hidden(bytes)[1]);
  });
}

// The second block has the first one's address, so the compare-exchange takes it for that.
CASE("invariant-aba") {
  std::atomic<int*> current{new int(1)};
  std::atomic<int> generation{0};
  int* seen = current;
  const std::jthread replacer([&] {
    delete current.exchange(nullptr);
    generation = 1;
    current = new int(2);
  });
  const bool was_replaced = generation == 1;
  assert(!(was_replaced && current.compare_exchange_strong(seen, seen)));
}

// The constructor clears both at once, and they must still be two locations.
CASE("invariant-atomics-in-one-word") {
  struct Two {
    int data;
    int flag;
  };
  const std::jthread idle([] {});
  auto* const two = hidden(new Two);
  std::memset(two, 0, sizeof *two);
  const std::jthread writer([two] {
    std::atomic_ref(two->data).store(1, std::memory_order_relaxed);
    std::atomic_ref(two->flag).store(1, std::memory_order_relaxed);
  });
  if (std::atomic_ref(two->flag).load(std::memory_order_relaxed) == 1)
    assert(std::atomic_ref(two->data).load(std::memory_order_relaxed) == 1);
}

CASE("ok-wide-atomic-made-while-threads-run") {
  struct alignas(16) Tagged {
    std::uint64_t value;
    std::uint64_t tag;
  };
  const std::jthread idle([] {});
  const auto wide = std::make_unique<std::atomic<Tagged>>(Tagged{0, 0});
  const auto work = [&] {
    for (Tagged seen = *wide; !wide->compare_exchange_strong(seen, {seen.value + 1, seen.tag + 1});) {
    }
  };
  {
    const std::jthread other(work);
    work();
  }
  assert(wide->load().tag == 2);
}

// In libstdc++ 12 to 14, a load ends with a relaxed unlock.
CASE("race-inside-atomic-shared-pointer") {
  std::atomic<std::shared_ptr<int>> shared{std::make_shared<int>(1)};
  const std::jthread writer([&] { shared.store(std::make_shared<int>(2)); });
  sink = *shared.load();
}

// NOLINTEND(clang-analyzer-*)

}  // namespace
