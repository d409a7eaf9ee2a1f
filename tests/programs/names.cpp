// Fails after touching one variable of each kind, so that the trace must name them all.
#include <array>
#include <atomic>
#include <cassert>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace {

enum class Phase { idle, busy };

struct Node {
  double weight = 0;
  std::atomic<Node*> next{nullptr};
};

struct Cell {
  std::atomic<int> turn{0};
  Phase phase = Phase::idle;
};

struct Queue {
  std::mutex lock;
  std::array<Cell, 3> cells;
  std::atomic<Node*> head{nullptr};
};

Queue queue;
thread_local volatile int visits = 0;

[[gnu::noinline]] void append(Node& node) {
  node.weight = 1.5;  // The line of a plain store.
  queue.head.load()->next.store(&node);
}

}  // namespace

int main() {
  const auto first = std::make_unique<Node>();
  const auto second = std::make_unique<Node>();
  std::vector<long> totals(4);
  std::atomic<bool> is_done{false};
  queue.head = first.get();
  std::thread worker([&] {
    const std::scoped_lock guard(queue.lock);
    queue.cells[1].turn = -2;  // The line of an atomic store.
    queue.cells[2].phase = Phase::busy;
    append(*second);
    totals[3] = 7;
    visits = 1;
    is_done = true;
  });
  worker.join();
  assert(!is_done);
}
