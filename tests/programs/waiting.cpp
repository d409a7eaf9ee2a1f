// Every way to wait. The name of a test begins with what it must be reported as.
#include <pthread.h>
#include <semaphore.h>

#include <atomic>
#include <barrier>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <semaphore>
#include <shared_mutex>
#include <thread>

#include "cases.hpp"

namespace {

using namespace std::chrono_literals;

struct Flag {
  void set() {
    const std::lock_guard guard(mutex);
    is_set = true;
    changed.notify_one();
  }
  std::mutex mutex;
  std::condition_variable changed;
  bool is_set = false;
};

CASE("invariant-spurious-wake-up") {
  Flag flag;
  const std::jthread setter([&] { flag.set(); });
  std::unique_lock guard(flag.mutex);
  if (!flag.is_set) flag.changed.wait(guard);
  assert(flag.is_set);
}

CASE("invariant-any-deadline-may-pass") {
  Flag flag;
  const std::jthread setter([&] { flag.set(); });
  std::unique_lock guard(flag.mutex);
  assert(flag.changed.wait_for(guard, 24h, [&] { return flag.is_set; }));
}

CASE("ok-polling-with-time-outs") {
  Flag flag;
  const std::jthread setter([&] { flag.set(); });
  std::unique_lock guard(flag.mutex);
  while (!flag.is_set) flag.changed.wait_for(guard, 1s);
}

// Only if the waiter that came last is woken does the other sleep for ever.
CASE("progress-notify-one-wakes-any") {
  Flag flag;
  int waiting = 0;
  bool is_over = false;
  const auto work = [&] {
    std::unique_lock guard(flag.mutex);
    const bool is_first = waiting++ == 0;
    flag.is_set = !is_first;
    if (!is_first) flag.changed.notify_one();
    flag.changed.wait(guard, [&] { return is_first ? flag.is_set : is_over; });
    is_over = true;
    flag.changed.notify_all();
  };
  const std::jthread bystander([&] {
    std::unique_lock guard(flag.mutex);
    flag.changed.wait(guard, [&] { return is_over; });
  });
  const std::jthread other(work);
  work();
}

CASE("memory-notify-after-destruction") {
  auto* const flag = new Flag;
  const std::jthread setter([flag] {
    flag->mutex.lock();
    flag->is_set = true;
    flag->mutex.unlock();
    flag->changed.notify_one();
  });
  std::unique_lock guard(flag->mutex);
  flag->changed.wait(guard, [&] { return flag->is_set; });
  guard.unlock();
  delete flag;
}

CASE("ok-destroyed-once-notified") {
  auto* const flag = new Flag;
  const std::jthread setter([flag] { flag->set(); });
  std::unique_lock guard(flag->mutex);
  flag->changed.wait(guard, [&] { return flag->is_set; });
  guard.unlock();
  delete flag;
}

CASE("ok-atomic-wait") {
  std::atomic<bool> is_ready{false};
  int result = 0;
  const std::jthread worker([&] {
    result = 1;
    is_ready.store(true, std::memory_order_release);
    is_ready.notify_one();
  });
  is_ready.wait(false, std::memory_order_acquire);
  assert(result == 1);
}

CASE("progress-atomic-wait-without-notify") {
  std::atomic<int> state{0};
  const std::jthread worker([&] { state = 1; });
  state.wait(0);
}

CASE("ok-barrier") {
  int phases = 0;
  std::barrier barrier(2, [&]() noexcept { ++phases; });
  const auto work = [&] {
    barrier.arrive_and_wait();
    assert(phases == 1);
  };
  const std::jthread other(work);
  work();
}

CASE("ok-posix-barrier") {
  pthread_barrier_t barrier;
  pthread_barrier_init(&barrier, nullptr, 2);
  int value = 0;
  const std::jthread other([&] {
    value = 1;
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    assert(value == 2);
  });
  pthread_barrier_wait(&barrier);
  ++value;
  pthread_barrier_wait(&barrier);
}

CASE("ok-timed-semaphore") {
  std::binary_semaphore semaphore(0);
  int result = 0;
  const std::jthread worker([&] {
    result = 1;
    semaphore.release();
  });
  if (!semaphore.try_acquire_for(1s)) semaphore.acquire();
  assert(result == 1);
}

CASE("progress-semaphore-posted-too-seldom") {
  sem_t semaphore;
  sem_init(&semaphore, 0, 1);
  const std::jthread other([&] { sem_wait(&semaphore); });
  sem_wait(&semaphore);
}

CASE("ok-call-once-after-a-throw") {
  std::once_flag flag;
  int attempts = 0;
  const auto work = [&] {
    try {
      std::call_once(flag, [&] {
        if (++attempts == 1) throw 1;  // NOLINT(hicpp-exception-baseclass)
      });
      assert(attempts == 2);
    } catch (int) {
    }
  };
  const std::jthread other(work);
  work();
}

CASE("ok-recursive-mutex") {
  std::recursive_mutex mutex;
  int count = 0;
  const auto work = [&] {
    const std::lock_guard outer(mutex);
    { const std::lock_guard inner(mutex); }
    ++count;
  };
  const std::jthread other(work);
  work();
}

CASE("ok-timed-shared-mutex") {
  std::shared_timed_mutex mutex;
  int value = 0;
  const std::jthread writer([&] {
    if (const std::unique_lock guard(mutex, 1ms); guard) value = 1;
  });
  const std::jthread reader([&] {
    if (const std::shared_lock guard(mutex, 1ms); guard) assert(value <= 1);
  });
  const std::shared_lock guard(mutex);
  assert(value <= 1);
}

CASE("race-writing-under-a-shared-lock") {
  std::shared_mutex mutex;
  int count = 0;
  const auto work = [&] {
    const std::shared_lock guard(mutex);
    ++count;
  };
  const std::jthread other(work);
  work();
}

CASE("invariant-timed-lock-may-fail") {
  std::timed_mutex mutex;
  const std::jthread other([&] { const std::lock_guard guard(mutex); });
  assert(std::unique_lock(mutex, 1h).owns_lock());
}

CASE("ok-scoped-lock-in-any-order") {
  std::mutex first;
  std::mutex second;
  const std::jthread other([&] { const std::scoped_lock guard(first, second); });
  const std::scoped_lock guard(second, first);
}

CASE("crash-unlock-by-another-thread") {
  std::mutex mutex;
  mutex.lock();
  const std::jthread other([&] { mutex.unlock(); });
}

CASE("race-sleep-orders-nothing") {
  int result = 0;
  const std::jthread worker([&] { result = 1; });
  std::this_thread::sleep_for(1000h);
  result += 1;
}

CASE("ok-shared-future") {
  std::packaged_task<int()> task([] { return 3; });
  const std::shared_future<int> future = task.get_future();
  const std::jthread other([future] { assert(future.get() == 3); });
  task();
}

}  // namespace
