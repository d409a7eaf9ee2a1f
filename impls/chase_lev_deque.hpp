// Chase and Lev's work-stealing deque, of a fixed size, with the orders of Lê, Pop, Cohen and Zappa Nardelli (PPoPP
// 2013). Its owner pushes and pops at the bottom, and any other thread steals from the top.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

namespace slotcheck {

/// Without the fences the owner and a thief can miss each other's claims, and take the same element.
enum class DequeFences : unsigned char { seq_cst, none };

template <class T, std::int64_t Capacity, DequeFences Fences = DequeFences::seq_cst>
class ChaseLevDeque {
 public:
  bool push(const T& value) {
    const std::int64_t bottom = bottom_.load(std::memory_order_relaxed);
    if (bottom - top_.load(std::memory_order_acquire) >= Capacity) return false;
    slot(bottom).store(value, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
    return true;
  }

  std::optional<T> pop() {
    const std::int64_t bottom = bottom_.load(std::memory_order_relaxed) - 1;
    bottom_.store(bottom, std::memory_order_relaxed);
    if constexpr (Fences == DequeFences::seq_cst) std::atomic_thread_fence(std::memory_order_seq_cst);
    const std::int64_t top = top_.load(std::memory_order_relaxed);
    if (top < bottom) return slot(bottom).load(std::memory_order_relaxed);
    // The last element goes to whoever moves the top.
    const bool has_won = top == bottom && claim(top);
    bottom_.store(bottom + 1, std::memory_order_relaxed);
    return has_won ? std::optional(slot(bottom).load(std::memory_order_relaxed)) : std::nullopt;
  }

  /// It also fails if it loses a race for an element.
  std::optional<T> steal() {
    const std::int64_t top = top_.load(std::memory_order_acquire);
    if constexpr (Fences == DequeFences::seq_cst) std::atomic_thread_fence(std::memory_order_seq_cst);
    if (top >= bottom_.load(std::memory_order_acquire)) return std::nullopt;
    const T value = slot(top).load(std::memory_order_relaxed);
    return claim(top) ? std::optional(value) : std::nullopt;
  }

 private:
  std::atomic<T>& slot(std::int64_t place) { return slots_[static_cast<std::size_t>(place % Capacity)]; }
  bool claim(std::int64_t top) {
    return top_.compare_exchange_strong(top, top + 1, std::memory_order_seq_cst, std::memory_order_relaxed);
  }

  std::array<std::atomic<T>, Capacity> slots_{};
  alignas(64) std::atomic<std::int64_t> top_{0};
  alignas(64) std::atomic<std::int64_t> bottom_{0};
};

}  // namespace slotcheck
