// The arguments that an object's operations can ask for. Include <slotcheck/slotcheck.hpp>, not this.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>

namespace slotcheck {

/// One of a few small values, so that calls often meet at the same one.
struct Key {
  int value = 0;

  constexpr operator int() const { return value; }
};

namespace detail {
enum class ParcelFault : std::uint8_t { torn, dead };
/// In a simulation it ends the execution.
void report_parcel_fault(ParcelFault fault);
}  // namespace detail

/// A fresh value of several plain words, which notices being torn, or used or destroyed after its lifetime. Its usual
/// name is `Payload`: see objects.hpp.
class Parcel {
 public:
  [[gnu::always_inline]] Parcel() : Parcel(0) {}
  [[gnu::always_inline]] explicit Parcel(std::uint64_t number) : first_(number), last_(~number) {}
  [[gnu::always_inline]] Parcel(const Parcel& other) noexcept : Parcel(other.number()) {}
  [[gnu::always_inline]] Parcel& operator=(const Parcel& other) noexcept {
    const std::uint64_t copied = other.number();
    require_life();
    first_ = copied;
    last_ = ~copied;
    return *this;
  }
  [[gnu::always_inline]] ~Parcel() {
    require_life();
    first_ = dead_word;
    last_ = dead_word;
  }

  /// 0 if it was default-constructed.
  [[nodiscard, gnu::always_inline]] std::uint64_t number() const {
    const std::uint64_t first = first_;
    const std::uint64_t last = last_;
    if (first != ~last) {
      const bool is_mixture = first <= largest && ~last <= largest;
      detail::report_parcel_fault(is_mixture ? detail::ParcelFault::torn : detail::ParcelFault::dead);
    }
    return first;
  }

  friend bool operator==(const Parcel& left, const Parcel& right) { return left.number() == right.number(); }
  friend std::strong_ordering operator<=>(const Parcel& left, const Parcel& right) {
    return left.number() <=> right.number();
  }

 private:
  static constexpr std::uint64_t largest = 0xffff'ffff;
  static constexpr std::uint64_t dead_word = 0xdead'dead'dead'dead;

  [[gnu::always_inline]] void require_life() const {
    if (~last_ > largest) detail::report_parcel_fault(detail::ParcelFault::dead);
  }

  // Volatile, or the compiler would drop the destructor's stores.
  volatile std::uint64_t first_;
  volatile std::uint64_t last_;
};

}  // namespace slotcheck

template <>
struct std::hash<slotcheck::Key> {
  std::size_t operator()(slotcheck::Key key) const noexcept { return static_cast<std::size_t>(key.value); }
};
template <>
struct std::hash<slotcheck::Parcel> {
  std::size_t operator()(const slotcheck::Parcel& parcel) const noexcept { return parcel.number(); }
};
