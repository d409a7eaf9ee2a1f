// A bounded queue for one producer and one consumer. Neither ever waits.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

namespace slotcheck {

/// `relaxed_tail` is the mistake of publishing an element without a release.
enum class RingOrders : unsigned char { correct, relaxed_tail };

template <class T, std::size_t Capacity, RingOrders Orders = RingOrders::correct>
class Ring {
 public:
  bool push(const T& value) {
    const std::size_t tail = tail_.load(std::memory_order_relaxed);
    if (tail - head_.load(std::memory_order_acquire) == Capacity) return false;
    slots_[tail % Capacity] = value;
    tail_.store(tail + 1, publishing_order);
    return true;
  }

  std::optional<T> pop() {
    const std::size_t head = head_.load(std::memory_order_relaxed);
    if (head == tail_.load(std::memory_order_acquire)) return std::nullopt;
    const T value = slots_[head % Capacity];
    head_.store(head + 1, std::memory_order_release);
    return value;
  }

 private:
  static constexpr std::memory_order publishing_order =
      Orders == RingOrders::correct ? std::memory_order_release : std::memory_order_relaxed;

  std::array<T, Capacity> slots_{};
  /// How many elements have been taken, and put. Each has one writer, and a cache line of its own.
  alignas(64) std::atomic<std::size_t> head_{0};
  alignas(64) std::atomic<std::size_t> tail_{0};
};

}  // namespace slotcheck
