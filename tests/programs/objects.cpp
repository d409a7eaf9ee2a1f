// Objects whose names say what should happen to them: "pass-", "error-", or the property that they break.
#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include <slotcheck/objects.hpp>

namespace {

using slotcheck::Key;
using slotcheck::Payload;
constexpr auto relaxed = std::memory_order_relaxed;

template <bool NotifiesAlways>
class WaitingQueue {
 public:
  void push(int value) {
    const std::scoped_lock guard(lock_);
    items_.push_back(value);
    if (NotifiesAlways || items_.size() == 1) has_items_.notify_one();
  }
  int pop() {
    std::unique_lock guard(lock_);
    has_items_.wait(guard, [&] { return !items_.empty(); });
    const int value = items_.front();
    items_.pop_front();
    return value;
  }

 private:
  std::mutex lock_;
  std::condition_variable has_items_;
  std::deque<int> items_;
};

template <class Queue>
auto waiting_queue(const char* name) {
  return slotcheck::object<Queue>(name).operation("push", &Queue::push).operation("pop", &Queue::pop);
}
const auto waiting = waiting_queue<WaitingQueue<true>>("pass-waiting-queue");
const auto waiting_ready_made =
    waiting_queue<WaitingQueue<true>>("pass-waiting-ready-made").specified_by(slotcheck::queue);
const auto lost_wake_up = waiting_queue<WaitingQueue<false>>("progress-lost-wake-up");

struct SpinningSlot {
  void put(int value) {
    while (slot.load() != 0) {
    }
    slot.store(value);
  }
  int take() {
    while (slot.load() == 0) {
    }
    return slot.exchange(0);
  }
  std::atomic<int> slot{0};
};
const auto spinning = slotcheck::object<SpinningSlot>("pass-spinning-slot")
                          .operation("put", &SpinningSlot::put, slotcheck::role("producer"))
                          .operation("take", &SpinningSlot::take, slotcheck::role("consumer"));

template <bool IsAtomic>
struct Counter {
  int add(int amount) {
    if (IsAtomic) return total.fetch_add(amount) + amount;
    const int sum = total.load() + amount;
    total.store(sum);
    return sum;
  }
  [[nodiscard]] int get() const noexcept { return total.load(); }
  std::atomic<int> total{0};
};
template <class Subject>
auto counter(const char* name) {
  return slotcheck::object<Subject>(name).operation("add", &Subject::add).operation("get", &Subject::get);
}
struct PlainCounter {
  explicit PlainCounter(int start) : total(start) {}
  int add(int amount) { return total += amount; }
  int total;
};
const auto good_counter = counter<Counter<true>>("pass-counter").specified_by<slotcheck::counter>();
const auto lossy_counter = counter<Counter<false>>("linearisability-counter").specified_by<slotcheck::counter>();
const auto modelled =
    counter<Counter<true>>("pass-model").specified_by<PlainCounter>(0, &PlainCounter::add, [](PlainCounter& model) {
      return model.total;
    });
const auto wrongly_modelled =
    counter<Counter<true>>("linearisability-model")
        .specified_by<PlainCounter>(1, &PlainCounter::add, [](PlainCounter& model) { return model.total; });

template <std::memory_order Unlocking>
struct SpinLock {
  bool try_lock() { return !is_held.exchange(true, std::memory_order_acquire); }
  void lock() {
    while (!try_lock()) {
    }
  }
  void unlock() { is_held.store(false, Unlocking); }
  std::atomic<bool> is_held{false};
};
template <class Lock>
auto lock(const char* name) {
  return slotcheck::object<Lock>(name)
      .operation("lock", &Lock::lock)
      .operation("try_lock", &Lock::try_lock, slotcheck::may_give_up)
      .operation("unlock", &Lock::unlock)
      .template specified_by<slotcheck::mutex>();
}
const auto good_lock = lock<SpinLock<std::memory_order_release>>("pass-spin-lock");
const auto standard_lock =
    lock<std::mutex>("linearisability-spurious-try-lock").operation("acquire", &std::mutex::try_lock);
const auto leaky_lock = lock<SpinLock<relaxed>>("race-spin-lock");

template <bool ChecksUnderLock>
struct LockedSet {
  bool contains(int key) {
    const std::scoped_lock guard(lock);
    return std::ranges::find(keys, key) != keys.end();
  }
  bool insert(int key) {
    if (!ChecksUnderLock && contains(key)) return false;
    const std::scoped_lock guard(lock);
    if (ChecksUnderLock && std::ranges::find(keys, key) != keys.end()) return false;
    keys.push_back(key);
    return true;
  }
  std::size_t erase(int key) {
    const std::scoped_lock guard(lock);
    return std::erase(keys, key);
  }
  std::mutex lock;
  std::vector<int> keys;
};
template <class Set>
auto set(const char* name) {
  return slotcheck::object<Set>(name)
      .operation("insert", [](auto& target, Key key) { return static_cast<bool>(target.insert(key)); })
      .operation("erase", [](auto& target, Key key) { return target.erase(key); })
      .operation("contains", [](auto& target, Key key) { return target.contains(key); });
}
struct PlainSet : std::set<int> {
  bool insert(int key) { return std::set<int>::insert(key).second; }
};
const auto good_set = set<LockedSet<true>>("pass-set").specified_by<slotcheck::set>();
const auto generic_model = set<LockedSet<true>>("pass-generic-model").specified_by<PlainSet>();
const auto racy_set = set<LockedSet<false>>("linearisability-set").specified_by<slotcheck::set>();

template <bool IsOneStep>
struct Journal {
  void append(Key key, int value) {
    std::string text = *read(key);
    const std::scoped_lock guard(lock);
    pages[key] = (IsOneStep ? pages[key] : text) + " a line with the number " + std::to_string(value);
  }
  std::unique_ptr<std::string> read(Key key) {
    const std::scoped_lock guard(lock);
    return std::make_unique<std::string>(pages[key]);
  }
  std::mutex lock;
  std::map<int, std::string> pages;
};
template <class Subject>
auto journal(const char* name) {
  return slotcheck::object<Subject>(name).operation("append", &Subject::append).operation("read", &Subject::read);
}
const auto good_journal = journal<Journal<true>>("pass-strings");
const auto lossy_journal = journal<Journal<false>>("linearisability-strings");

struct UnguardedBox {
  Payload value;
};
const auto torn =
    slotcheck::object<UnguardedBox>("integrity-payload")
        .operation(
            "set", [](UnguardedBox& box, const Payload& value) { box.value = value; }, slotcheck::role("writer"))
        .operation("get", [](UnguardedBox& box) { return box.value; })
        .allowing(slotcheck::may_race);
const auto destroyed_twice = slotcheck::object<UnguardedBox>("memory-payload").operation("drop", [](UnguardedBox& box) {
  box.value.~Payload();
});

/// It answers through a thread of its own.
class Server {
 public:
  ~Server() { request_.store(-1); }
  int twice(int value) {
    request_.store(value);
    while (request_.load() != 0) {
    }
    return reply_;
  }

 private:
  std::atomic<int> request_{0};
  int reply_ = 0;
  std::jthread thread_{[this] {
    for (int value = 0; (value = request_.load()) >= 0;) {
      if (value == 0) continue;
      reply_ = 2 * value;
      request_.store(0);
    }
  }};
};
const auto server =
    slotcheck::object<Server>("pass-own-thread").operation("twice", &Server::twice, slotcheck::role("client"));

struct Tickets {
  static int next() {
    static std::atomic<int> count{0};
    return ++count;
  }
};
const auto global_state =
    slotcheck::object<Tickets>("error-not-deterministic").operation("next", [](Tickets&) { return Tickets::next(); });
const auto never_returns = slotcheck::object<SpinningSlot>("error-blocks").operation("take", &SpinningSlot::take);
const auto unknown_name = slotcheck::object<Tickets>("error-does-not-know")
                              .operation("frobnicate", [](Tickets&) {})
                              .specified_by(slotcheck::set);

}  // namespace
