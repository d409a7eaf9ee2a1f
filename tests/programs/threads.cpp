// Threads and what belongs to each. The name of a test begins with what it must be reported as.
#include <pthread.h>

#include <atomic>
#include <cassert>
#include <cerrno>
#include <future>
#include <map>
#include <memory>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "cases.hpp"

namespace {

CASE("ok-sixty-four-threads") {
  std::atomic<int> arrived{0};
  std::mutex gate;
  std::vector<std::jthread> threads;
  const std::lock_guard closed(gate);
  threads.reserve(64);
  for (int number = 0; number < 64; ++number) {
    threads.emplace_back([&] {
      const std::lock_guard guard(gate);
      ++arrived;
    });
  }
  assert(arrived == 0);
}

CASE("ok-threads-start-threads") {
  std::atomic<int> count{0};
  const auto parent = [&] { std::jthread child([&] { ++count; }); };
  {
    const std::jthread first(parent);
    const std::jthread second(parent);
  }
  assert(count == 2);
}

CASE("invariant-grandchildren-race") {
  std::atomic<int> count{0};
  const auto parent = [&] { std::jthread child([&] { count = count + 1; }); };
  {
    const std::jthread first(parent);
    const std::jthread second(parent);
  }
  assert(count == 2);
}

CASE("ok-stop-token") {
  const std::jthread worker([](const std::stop_token& token) {
    while (!token.stop_requested()) std::this_thread::yield();
  });
}

std::atomic<bool> never_set{false};
CASE("ok-detached-threads-need-not-finish") {
  std::thread([] { never_set.wait(false); }).detach();
  std::thread([] {
    while (!never_set) std::this_thread::yield();
  }).detach();
}

CASE("crash-thread-not-joined") {
  const std::thread worker([] {});
}
CASE("crash-exception-in-thread") {
  std::jthread([] { throw std::runtime_error("out of luck"); });
}

std::atomic<int> destroyed{0};
struct Tally {
  ~Tally() { destroyed += count; }
  int count = 1;
};
thread_local Tally tally;

CASE("ok-thread-local") {
  const auto work = [] {
    std::this_thread::yield();
    assert(++tally.count == 2);
  };
  {
    const std::jthread first(work);
    const std::jthread second(work);
  }
  assert(destroyed == 4 && tally.count == 1);
}

CASE("ok-keys") {
  pthread_key_t key{};
  pthread_key_create(&key, [](void* value) { delete static_cast<Tally*>(value); });
  const auto work = [&] {
    assert(pthread_getspecific(key) == nullptr);
    pthread_setspecific(key, new Tally);
  };
  {
    const std::jthread first(work);
    const std::jthread second(work);
  }
  assert(destroyed == 2);
}

CASE("ok-errno") {
  const auto work = [](int number) {
    errno = number;
    std::this_thread::yield();
    assert(errno == number);
  };
  const std::jthread other(work, 1);
  work(2);
}

CASE("ok-exceptions-in-flight") {
  const auto work = [](int number) {
    try {
      try {
        throw std::runtime_error(std::to_string(number));
      } catch (...) {
        std::this_thread::yield();
        throw;
      }
    } catch (const std::exception& error) {
      assert(error.what() == std::to_string(number) && std::uncaught_exceptions() == 0);
    }
  };
  const std::jthread other(work, 1);
  work(2);
}

struct Complaint {
  std::vector<int> codes{7};
};
CASE("ok-exception-through-future") {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  const std::jthread worker(
      [promise = std::move(promise)]() mutable { promise.set_exception(std::make_exception_ptr(Complaint{})); });
  try {
    future.get();
    assert(false);
  } catch (const Complaint& complaint) {
    assert(complaint.codes.front() == 7);
  }
}

CASE("ok-pthread-exit-unwinds") {
  pthread_t thread{};
  pthread_create(
      &thread, nullptr,
      [](void* argument) -> void* {
        const Tally local;
        pthread_exit(argument);
      },
      &thread);
  void* result = nullptr;
  pthread_join(thread, &result);
  assert(result == &thread && destroyed == 1);
}

CASE("ok-shared-and-weak-pointers") {
  auto owner = std::make_shared<Tally>();
  {
    const std::jthread observer([weak = std::weak_ptr(owner)]() mutable {
      const std::shared_ptr<Tally> held = weak.lock();
      weak.reset();
      assert(held == nullptr || held->count == 1);
    });
    owner.reset();
  }
  assert(destroyed == 1);
}

CASE("ok-containers-and-streams") {
  std::mutex mutex;
  std::map<std::string, std::vector<bool>> table;
  const auto work = [&](int number) {
    std::ostringstream key;
    key << "a key that is too long to be stored in place " << number;
    const std::lock_guard guard(mutex);
    table[key.str()].push_back(true);
  };
  {
    const std::jthread other(work, 1);
    work(2);
  }
  assert(table.size() == 2);
}

CASE("race-unguarded-string") {
  std::string text = "a";
  const std::jthread other([&] { text += "b"; });
  text += "c";
}

CASE("ok-long-loops-are-no-livelock") {
  const std::jthread other([] {});
  for (int round = 0; round < 3000; ++round) static_cast<void>(never_set.load());
}

CASE("progress-spin-for-ever") {
  const std::jthread other([] {
    while (!never_set.load(std::memory_order_relaxed)) {
    }
  });
}

}  // namespace
