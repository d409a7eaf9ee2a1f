// The sizes that options and configuration files can fix, and that results state.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include <slotcheck/harness/support/json.hpp>

namespace slotcheck {

inline constexpr std::uint32_t most_threads_per_role = 1000;
inline constexpr std::uint32_t most_operations_per_thread = 100'000;
inline constexpr std::uint32_t most_words = 64;
inline constexpr std::uint32_t most_object_threads = 64;

/// A size is absent if it is left open, or if the scenario has none of that kind.
struct Sizes {
  std::optional<std::uint32_t> writers{};
  std::optional<std::uint32_t> readers{};
  std::optional<std::uint32_t> writes{};
  std::optional<std::uint32_t> reads{};
  std::optional<std::uint32_t> words{};
  // For objects. Operations are counted per thread.
  std::optional<std::uint32_t> threads{};
  std::optional<std::uint32_t> operations{};

  [[nodiscard]] bool empty() const { return *this == Sizes{}; }
  [[nodiscard]] std::uint32_t all_operations() const {
    return writers.value_or(1) * writes.value_or(0) + readers.value_or(1) * reads.value_or(0) +
           threads.value_or(0) * operations.value_or(0);
  }
  /// The options that fix the same, each after a space.
  [[nodiscard]] std::string as_options() const;
  /// As in "2 writes x 1 read x 2 words", or "the program" if there is no size.
  [[nodiscard]] std::string describe() const;
  void add_to(Json& result) const;
  /// Makes each at least as large as in `other`.
  void include(const Sizes& other);

  friend bool operator==(const Sizes&, const Sizes&) = default;
};

/// A size that can be fixed, by its name in options and configuration files.
struct SizeField {
  const char* name;
  const char* meaning;
  std::optional<std::uint32_t> Sizes::*member;
  std::uint32_t most;
};

inline constexpr std::array size_fields{
    SizeField{"writes", "Operations per writer", &Sizes::writes, most_operations_per_thread},
    SizeField{"reads", "Operations per reader", &Sizes::reads, most_operations_per_thread},
    SizeField{"words", "64-bit words per value, 1 to 64", &Sizes::words, most_words},
    SizeField{"writers", "Writing threads, if the register allows several", &Sizes::writers, most_threads_per_role},
    SizeField{"readers", "Reading threads, if the register allows several", &Sizes::readers, most_threads_per_role},
    SizeField{"threads", "Threads that call an object", &Sizes::threads, most_object_threads},
    SizeField{"operations", "Calls of an object per thread", &Sizes::operations, 1000}};

}  // namespace slotcheck
