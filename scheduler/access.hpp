// The vocabulary of the simulator: threads, locations and the accesses that join them.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace slotcheck {

using Word = std::uint64_t;
/// Counts the shared accesses of one execution. It is also the simulated clock.
using StepCount = std::uint32_t;

enum class ThreadId : std::uint16_t {};
/// `none` stands in for the location of a fence.
enum class LocationId : std::uint32_t { none = 0 };

constexpr std::size_t index(ThreadId thread) { return static_cast<std::size_t>(thread); }
constexpr std::size_t index(LocationId location) { return static_cast<std::size_t>(location); }

enum class AccessKind : std::uint8_t { load, store, update, fence };
enum class Order : std::uint8_t { plain, relaxed, acquire, release, acq_rel, seq_cst };
inline constexpr std::size_t order_count = 6;

constexpr bool acquires(Order order) { return order == Order::acquire || order >= Order::acq_rel; }
constexpr bool releases(Order order) { return order >= Order::release; }

/// Compilers implement consume as acquire, and so does the simulator.
constexpr Order to_order(std::memory_order order) {
  static_assert(static_cast<int>(std::memory_order_acquire) == 2 && static_cast<int>(std::memory_order_seq_cst) == 5);
  return static_cast<Order>(static_cast<int>(order) + (order <= std::memory_order_consume ? 1 : 0));
}

/// The order of a failed compare-exchange that was given only one.
constexpr Order failure_order_of(Order order) {
  if (order == Order::release) return Order::relaxed;
  return order == Order::acq_rel ? Order::acquire : order;
}

constexpr std::string_view name_of(AccessKind kind) {
  constexpr std::array<std::string_view, 4> names{"load", "store", "update", "fence"};
  return names[static_cast<std::size_t>(kind)];
}

constexpr std::string_view name_of(Order order) {
  switch (order) {
    case Order::plain:
      return "plain";
    case Order::relaxed:
      return "relaxed";
    case Order::acquire:
      return "acquire";
    case Order::release:
      return "release";
    case Order::acq_rel:
      return "acq_rel";
    default:
      return "seq_cst";
  }
}

/// An order is `fixed` if it is not the programmer's to choose, as inside a mutex. The width leaves `Site` without
/// padding, with which GCC builds it on the stack for each call, and stalls.
enum class OrderChoice : std::uint32_t { free, fixed };

/// Where in the program an access is made. Only the program knows what `code` and `line` mean.
struct Site {
  const void* code = nullptr;
  std::uint32_t line = 0;
  OrderChoice order_choice = OrderChoice::free;

  [[nodiscard]] bool has_fixed_order() const { return order_choice == OrderChoice::fixed; }
  friend bool operator==(const Site&, const Site&) = default;
};

inline constexpr std::uint8_t all_bytes = 0xff;

/// Widens a set of bytes of a word, one bit each, to a mask of their bits.
constexpr Word bits_of(std::uint8_t bytes) {
  Word bits = 0;
  for (unsigned byte = 0; byte < sizeof(Word); ++byte) {
    if ((bytes >> byte & 1U) != 0) bits |= Word{0xff} << (8 * byte);
  }
  return bits;
}

struct Access {
  Site site;
  LocationId location = LocationId::none;
  AccessKind kind = AccessKind::load;
  Order order = Order::plain;
  /// The bytes of the location that are touched. Accesses to disjoint bytes do not race.
  std::uint8_t bytes = all_bytes;

  /// Whether the order of the two can matter: they share a location, and are not both loads.
  [[nodiscard]] constexpr bool competes_with(const Access& other) const {
    return location == other.location && (kind != AccessKind::load || other.kind != AccessKind::load);
  }
};

/// What a read-modify-write does with the value that it reads.
struct Update {
  enum class Function : std::uint8_t {
    exchange,
    add,
    subtract,
    bit_and,
    bit_or,
    bit_xor,
    bit_nand,
    compare,
    compare_weak
  };

  Function function = Function::exchange;
  Word operand = 0;
  Word expected = 0;
  Order failure_order = Order::relaxed;
  /// The bits that take part; arithmetic wraps within them.
  Word bits = ~Word{0};

  [[nodiscard]] constexpr bool compares() const { return function >= Function::compare; }
  /// ARM has one instruction for both outcomes of a compare-exchange, which acquires if either does.
  [[nodiscard]] constexpr Order merged_with(Order success) const {
    if (!compares() || acquires(success) || !acquires(failure_order)) return success;
    return releases(success) ? Order::acq_rel : Order::acquire;
  }
  [[nodiscard]] constexpr bool writes_after(Word old) const { return !compares() || ((old ^ expected) & bits) == 0; }

  [[nodiscard]] constexpr Word apply(Word old) const { return (old & ~bits) | (combine(old & bits) & bits); }

 private:
  [[nodiscard]] constexpr Word combine(Word old) const {
    switch (function) {
      case Function::add:
        return old + operand;
      case Function::subtract:
        return old - operand;
      case Function::bit_and:
        return old & operand;
      case Function::bit_or:
        return old | operand;
      case Function::bit_xor:
        return old ^ operand;
      case Function::bit_nand:
        return ~(old & operand);
      default:
        return operand;
    }
  }
};

struct UpdateResult {
  Word old = 0;
  bool wrote = false;
};

/// Where a load gets its value.
enum class Supply : std::uint8_t {
  /// From a store that has been made.
  stored,
  /// From a store that is yet to be made, and that then *answers* the load. See memory/late_loads.hpp.
  late,
  /// From nowhere, to see what the program would do with it. Such an execution never counts.
  pretended
};

/// How memory answers one access.
struct Pick {
  /// How many stores, counted back from the newest, a load ignores or a store lands before. Zero is always legal.
  std::uint32_t age = 0;
  /// A weak compare-exchange fails although it saw the expected value.
  bool spurious = false;
  Supply supply = Supply::stored;
  /// For a late load: how many more accesses its thread makes before it waits for the answer.
  std::uint8_t lead = 0;
  /// For a store: which of the late loads that wait at its location it answers, a bit for each, the oldest first.
  std::uint8_t answers = 0;
  /// For a load that is late or pretended.
  Word value = 0;

  /// Whether it is of a kind that only load buffering needs.
  [[nodiscard]] constexpr bool is_out_of_order() const { return supply != Supply::stored || answers != 0; }
  friend bool operator==(const Pick&, const Pick&) = default;
};

}  // namespace slotcheck
