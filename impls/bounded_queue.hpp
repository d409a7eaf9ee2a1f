// A bounded queue for any number of threads, after Dmitry Vyukov's design. A thread draws a ticket, and each cell says
// whose turn it is. A call fails if another thread is halfway through with its cell.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <optional>

namespace slotcheck {

/// `before_value` is the mistake of letting the consumer in too early.
enum class TurnOrder : unsigned char { after_value, before_value };

template <class T, std::size_t Capacity, TurnOrder Turns = TurnOrder::after_value>
class BoundedQueue {
 public:
  bool push(const T& value) {
    const std::optional<std::size_t> ticket = draw_ticket(pushes_, 0);
    if (!ticket) return false;
    Cell& cell = cells_[*ticket % Capacity];
    if constexpr (Turns == TurnOrder::after_value) cell.value = value;
    cell.turn.store(turn_of(*ticket) + 1, std::memory_order_release);
    if constexpr (Turns == TurnOrder::before_value) cell.value = value;
    return true;
  }

  std::optional<T> pop() {
    const std::optional<std::size_t> ticket = draw_ticket(pops_, 1);
    if (!ticket) return std::nullopt;
    Cell& cell = cells_[*ticket % Capacity];
    const T value = cell.value;
    cell.turn.store(turn_of(*ticket) + 2, std::memory_order_release);
    return value;
  }

 private:
  struct Cell {
    /// Even while the cell waits for a push, and odd while it waits for a pop.
    std::atomic<std::size_t> turn{0};
    T value{};
  };

  static std::size_t turn_of(std::size_t ticket) { return ticket / Capacity * 2; }

  std::optional<std::size_t> draw_ticket(std::atomic<std::size_t>& tickets, std::size_t parity) {
    std::size_t ticket = tickets.load(std::memory_order_relaxed);
    while (cells_[ticket % Capacity].turn.load(std::memory_order_acquire) >= turn_of(ticket) + parity) {
      if (tickets.compare_exchange_strong(ticket, ticket + 1, std::memory_order_relaxed)) return ticket;
    }
    return std::nullopt;
  }

  std::array<Cell, Capacity> cells_;
  alignas(64) std::atomic<std::size_t> pushes_{0};
  alignas(64) std::atomic<std::size_t> pops_{0};
};

}  // namespace slotcheck
