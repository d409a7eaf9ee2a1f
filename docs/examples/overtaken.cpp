#include <atomic>
#include <cassert>
#include <thread>

std::atomic<int> x, y;

int main() {
  int from_x = 0;
  std::thread other([&] {
    from_x = x.load(std::memory_order_relaxed);
    y.store(1, std::memory_order_relaxed);
  });
  const int from_y = y.load(std::memory_order_relaxed);
  x.store(1, std::memory_order_relaxed);
  other.join();
  assert(from_x == 0 || from_y == 0);
}
