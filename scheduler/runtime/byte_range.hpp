#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

struct ByteRange {
  char* start = nullptr;
  std::size_t size = 0;

  constexpr ByteRange() = default;
  ByteRange(const volatile void* address, std::size_t bytes)
      : start(static_cast<char*>(const_cast<void*>(address))), size(bytes) {}
  [[nodiscard]] char* end() const { return start + size; }
  [[nodiscard]] bool holds(const volatile void* address) const {
    return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(start) < size;
  }
  [[nodiscard]] bool covers(ByteRange other) const { return start <= other.start && other.end() <= end(); }
  [[nodiscard]] bool overlaps(ByteRange other) const { return start < other.end() && other.start < end(); }
  friend bool operator==(const ByteRange&, const ByteRange&) = default;
};

/// Reads and writes 1 to 8 bytes, lowest first.
inline Word peek(const char* address, std::size_t size) {
  const auto as = [&](auto number) {
    std::memcpy(&number, address, sizeof number);
    return Word{number};
  };
  if (size == 1) return as(std::uint8_t{});
  if (size == 8) return as(std::uint64_t{});
  if (size == 4) return as(std::uint32_t{});
  Word word = 0;
  for (std::size_t byte = size; byte-- > 0;) word = word << 8U | static_cast<unsigned char>(address[byte]);
  return word;
}

inline void poke(char* address, std::size_t size, Word word) {
  const auto as = [&](auto number) { std::memcpy(address, &number, sizeof number); };
  if (size == 1) return as(static_cast<std::uint8_t>(word));
  if (size == 8) return as(word);
  if (size == 4) return as(static_cast<std::uint32_t>(word));
  for (std::size_t byte = 0; byte < size; ++byte, word >>= 8U) address[byte] = static_cast<char>(word);
}

}  // namespace slotcheck
