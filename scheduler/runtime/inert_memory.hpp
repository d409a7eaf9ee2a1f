#pragma once

#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

/// Memory that is not simulated: constants, and the variables of the C and C++ libraries, which those change unseen
/// and keep safe by themselves.
class InertMemory {
 public:
  InertMemory();
  [[nodiscard]] bool holds(const volatile void* address) const;

  /// libstdc++ counts the threads in `std::atomic::wait`, and skips the wake-up if it loads a count of 0. Up to
  /// version 12 its orders let that load miss a waiter under `cpp`. The library is taken to meet its specification, so
  /// these counts are inert, and always read as 1.
  [[nodiscard]] bool is_count_of_waiters(const volatile void* address) const;

 private:
  /// Ascending and disjoint.
  std::vector<ByteRange> ranges_;
  /// Between two of them: where the last address was that is simulated.
  mutable ByteRange last_gap_;
  ByteRange waiter_pool_;
};

}  // namespace slotcheck
