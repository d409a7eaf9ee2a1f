// Debian's concurrent containers, unmodified, with the allowances that their documentation implies.
#include <concurrentqueue/concurrentqueue.h>
#include <readerwriterqueue/readerwriterqueue.h>

#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/spsc_queue.hpp>
#include <boost/lockfree/stack.hpp>

#include <slotcheck/objects.hpp>

namespace {

using slotcheck::may_be_stale;
using slotcheck::role;

// Boost's free list reads a node that another thread may be reusing, and then discards what it read.
const auto boost_queue = slotcheck::object<boost::lockfree::queue<int>>("boost-queue", 2U)
                             .operation("push", [](auto& queue, int value) { return queue.push(value); })
                             .operation(
                                 "pop", [](auto& queue, int& value) { return queue.pop(value); }, may_be_stale)
                             .allowing(slotcheck::may_race);

const auto boost_stack = slotcheck::object<boost::lockfree::stack<int>>("boost-stack", 2U)
                             .operation("push", [](auto& stack, int value) { return stack.push(value); })
                             .operation(
                                 "pop", [](auto& stack, int& value) { return stack.pop(value); }, may_be_stale)
                             .allowing(slotcheck::may_race);

using slotcheck::Payload;

const auto boost_spsc =
    slotcheck::object<boost::lockfree::spsc_queue<Payload>>("boost-spsc", 2U)
        .operation(
            "push", [](auto& queue, const Payload& value) { return queue.push(value); }, role("producer"), may_be_stale)
        .operation(
            "pop", [](auto& queue, Payload& value) { return queue.pop(value); }, role("consumer"), may_be_stale);

const auto reader_writer =
    slotcheck::object<moodycamel::ReaderWriterQueue<Payload>>("reader-writer", 2U)
        .operation(
            "enqueue", [](auto& queue, const Payload& value) { return queue.enqueue(value); }, role("producer"))
        .operation(
            "dequeue", [](auto& queue, Payload& value) { return queue.try_dequeue(value); }, role("consumer"),
            may_be_stale)
        .specified_by<slotcheck::queue>();

auto concurrent_queue(const char* name) {
  return slotcheck::object<moodycamel::ConcurrentQueue<int>>(name, 32U)
      .operation("enqueue", [](auto& queue, int value) { return queue.enqueue(value); })
      .operation(
          "dequeue", [](auto& queue, int& value) { return queue.try_dequeue(value); }, slotcheck::may_give_up);
}
const auto per_producer = concurrent_queue("concurrent-per-producer").specified_by<slotcheck::per_producer_queue>();
const auto strict = concurrent_queue("concurrent-strict").specified_by<slotcheck::queue>();

}  // namespace
