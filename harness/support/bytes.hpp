// A compact encoding of numbers and strings that is the same on every machine.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

class ByteWriter {
 public:
  /// Seven bits a byte, lowest first; the top bit says that more follow.
  ByteWriter& number(std::uint64_t value) {
    for (; value >= 0x80; value >>= 7U) bytes_.push_back(static_cast<char>(value | 0x80U));
    bytes_.push_back(static_cast<char>(value));
    return *this;
  }
  ByteWriter& text(std::string_view value) {
    number(value.size()).bytes_.append(value);
    return *this;
  }
  [[nodiscard]] const std::string& bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

/// Throws `Error` when the bytes run out or a number is out of range.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  template <class Number = std::uint64_t>
  Number number(std::uint64_t most = ~std::uint64_t{0}) {
    std::uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<unsigned char>(rest_.front());
      rest_.remove_prefix(1);
      value |= std::uint64_t{byte & 0x7fU} << shift;
      if (byte >= 0x80) continue;
      if (value > most) throw Error("a number is out of range");
      return static_cast<Number>(value);
    }
    throw Error("the data ends early");
  }
  std::string_view text() {
    const std::uint64_t size = number();
    if (size > rest_.size()) throw Error("the data ends early");
    const std::string_view value = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return value;
  }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }

 private:
  std::string_view rest_;
};

/// FNV-1a. It is part of the token format, so it must not change.
constexpr std::uint64_t hash_of_text(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3ULL;
  return hash;
}

}  // namespace slotcheck
