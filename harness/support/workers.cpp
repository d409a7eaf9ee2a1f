#include <slotcheck/harness/support/workers.hpp>

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>
#include <deque>

#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

/// A worker's output is a series of messages, each a task's number and its result.
constexpr std::uint64_t error_message = ~std::uint64_t{0};

void start_worker(std::deque<Child>& workers, const std::function<void(const Child::Send&)>& work) {
  workers.emplace_back([&](const Child::Send& send) {
    try {
      work(send);
    } catch (const std::exception& error) {
      send(ByteWriter().number(error_message).text(error.what()).bytes());
    }
  });
}

void for_each_message(std::string_view output, const std::function<void(std::size_t, std::string_view)>& take) {
  for (ByteReader reader(output); !reader.at_end();) {
    std::uint64_t task = 0;
    std::string_view result;
    try {
      task = reader.number();
      result = reader.text();
    } catch (const Error&) {
      return;  // The worker died while it was sending.
    }
    if (task == error_message) throw Error(std::string(result));
    take(task, result);
  }
}

}  // namespace

std::shared_ptr<void> map_shared_memory(std::size_t bytes) {
  bytes = std::max<std::size_t>(bytes, 1);
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw Error(std::string("cannot map memory for the workers: ") + std::strerror(errno));
  return {memory, [bytes](void* start) { munmap(start, bytes); }};
}

void run_side_by_side(unsigned jobs, const std::function<void(unsigned)>& work) {
  std::deque<Child> workers;
  for (unsigned job = 1; job < jobs; ++job) start_worker(workers, [&](const Child::Send&) { work(job); });
  work(0);
  Child::wait_for_all(workers);
  for (const Child& worker : workers) {
    for_each_message(worker.output(), [](std::size_t, std::string_view) {});
    if (worker.status() != 0) throw Error("a worker process died; run again with --jobs 1 to see why");
  }
}

std::vector<std::optional<std::string>> map_in_workers(unsigned jobs, std::size_t count,
                                                       const std::function<std::string(std::size_t)>& task) {
  std::vector<std::optional<std::string>> results(count);
  const Shared<std::atomic<std::size_t>> next;
  while (*next < count) {
    const std::size_t first = *next;
    std::deque<Child> workers;
    for (std::size_t job = 0; job < std::min<std::size_t>(jobs, count - first); ++job) {
      start_worker(workers, [&](const Child::Send& send) {
        for (std::size_t number = (*next)++; number < count; number = (*next)++)
          send(ByteWriter().number(number).text(task(number)).bytes());
      });
    }
    Child::wait_for_all(workers);
    for (const Child& worker : workers) {
      for_each_message(worker.output(),
                       [&](std::size_t number, std::string_view result) { results.at(number) = result; });
    }
    if (*next == first) throw Error("the worker processes died before they could begin");
  }
  return results;
}

}  // namespace slotcheck
