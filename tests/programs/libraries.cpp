// Libraries from Debian, unmodified. The name of a test begins with what it must be reported as.
#include <concurrentqueue/blockingconcurrentqueue.h>
#include <concurrentqueue/concurrentqueue.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include <boost/asio/post.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>
#include <cassert>
#include <thread>
#include <vector>

#include "cases.hpp"

namespace {

/// Each producer puts in two numbers, and the calling thread takes them all out.
template <class Push, class Pop>
void hand_over(int producers, Push push, Pop pop) {
  std::vector<std::jthread> threads;
  threads.reserve(2);
  for (int producer = 0; producer < producers; ++producer) {
    threads.emplace_back([&] {
      for (const int value : {1, 2}) {
        while (!push(value)) std::this_thread::yield();
      }
    });
  }
  int sum = 0;
  for (int taken = 0; taken < 2 * producers; ++taken) {
    int value = 0;
    while (!pop(value)) std::this_thread::yield();
    sum += value;
  }
  assert(sum == 3 * producers);
}

template <class Queue>
void hand_over_in_boost(int producers) {
  Queue queue(2);
  hand_over(
      producers, [&](int value) { return queue.push(value); }, [&](int& value) { return queue.pop(value); });
}

template <class Queue>
void hand_over_in_moodycamel(int producers) {
  Queue queue(2);
  hand_over(
      producers, [&](int value) { return queue.enqueue(value); },
      [&](int& value) {
        if constexpr (requires { queue.wait_dequeue(value); }) return queue.wait_dequeue(value), true;
        return queue.try_dequeue(value);
      });
}

CASE("ok-boost-spsc-queue") { hand_over_in_boost<boost::lockfree::spsc_queue<int>>(1); }
// These two read the link of a free node that another thread may have taken. That is a race in C++, and harmless on
// processors.
CASE("race-boost-queue") { hand_over_in_boost<boost::lockfree::queue<int>>(2); }
CASE("race-boost-stack") { hand_over_in_boost<boost::lockfree::stack<int>>(2); }
CASE("ok-concurrent-queue") { hand_over_in_moodycamel<moodycamel::ConcurrentQueue<int>>(2); }
CASE("ok-blocking-concurrent-queue") { hand_over_in_moodycamel<moodycamel::BlockingConcurrentQueue<int>>(2); }
CASE("ok-reader-writer-queue") { hand_over_in_moodycamel<moodycamel::ReaderWriterQueue<int>>(1); }
CASE("ok-blocking-reader-writer-queue") { hand_over_in_moodycamel<moodycamel::BlockingReaderWriterQueue<int>>(1); }

CASE("ok-asio-thread-pool") {
  int first = 0;
  int second = 0;
  boost::asio::thread_pool pool(2);
  boost::asio::post(pool, [&] { first = 1; });
  boost::asio::post(pool, [&] { second = 2; });
  pool.join();
  assert(first + second == 3);
}

}  // namespace
