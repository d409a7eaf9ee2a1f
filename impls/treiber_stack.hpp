// Treiber's lock-free stack, over a fixed pool of nodes. The free nodes form a second such stack.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

namespace slotcheck {

/// Without a count of changes, a slow `take` can succeed after its node has been taken and put back on top of others.
/// That is the ABA problem.
enum class AbaGuard : unsigned char { count, none };

template <class T, std::uint32_t Capacity, AbaGuard Guard = AbaGuard::count>
class TreiberStack {
 public:
  TreiberStack() {
    for (std::uint32_t node = 0; node < Capacity; ++node) put(free_, node);
  }

  bool push(const T& value) {
    const std::uint32_t node = take(free_);
    if (node == no_node) return false;
    nodes_[node].value = value;
    put(top_, node);
    return true;
  }

  std::optional<T> pop() {
    const std::uint32_t node = take(top_);
    if (node == no_node) return std::nullopt;
    const T value = nodes_[node].value;
    put(free_, node);
    return value;
  }

 private:
  static constexpr std::uint32_t no_node = Capacity;
  /// The first node in the low half, and the count of changes in the high half.
  using Head = std::atomic<std::uint64_t>;
  struct Node {
    std::atomic<std::uint32_t> next{no_node};
    T value{};
  };

  static std::uint64_t changed(std::uint64_t head, std::uint32_t first) {
    return (Guard == AbaGuard::count ? ((head >> 32U) + 1) << 32U : 0) | first;
  }

  void put(Head& list, std::uint32_t node) {
    std::uint64_t head = list.load(std::memory_order_relaxed);
    do nodes_[node].next.store(static_cast<std::uint32_t>(head), std::memory_order_relaxed);
    while (
        !list.compare_exchange_strong(head, changed(head, node), std::memory_order_acq_rel, std::memory_order_relaxed));
  }

  std::uint32_t take(Head& list) {
    std::uint64_t head = list.load(std::memory_order_acquire);
    while (static_cast<std::uint32_t>(head) != no_node) {
      const std::uint32_t next = nodes_[static_cast<std::uint32_t>(head)].next.load(std::memory_order_relaxed);
      if (list.compare_exchange_strong(head, changed(head, next), std::memory_order_acq_rel, std::memory_order_acquire))
        break;
    }
    return static_cast<std::uint32_t>(head);
  }

  std::array<Node, Capacity> nodes_;
  Head top_{no_node};
  Head free_{no_node};
};

}  // namespace slotcheck
