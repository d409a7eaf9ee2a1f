// Tells a program that is getting somewhere from one that goes round in circles. A whole program has no operations
// whose ends would show that.
#pragma once

#include <cstdint>
#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

/// Of the running thread's registers and stack. `stack` is the part of the stack that the code under test uses.
std::uint64_t hash_of_local_state(ByteRange stack);

/// Finds out whether a loop comes back to the same state, in the registers and on the stack of its thread.
class CycleTest {
 public:
  enum class Finding : std::uint8_t { undecided, cycles, moves_on };

  /// Is called at each point of the loop.
  Finding observe(const void* code, ByteRange stack);
  /// A thread that yields is waiting for another, whatever it counts meanwhile.
  void note_yield() { has_cycled_ = true; }

 private:
  const void* anchor_ = nullptr;
  std::uint64_t anchor_state_ = 0;
  std::uint32_t rounds_ = 0;
  std::uint32_t points_since_anchor_ = 0;
  std::uint32_t patience_ = 64;
  bool has_cycled_ = false;
};

/// Remembers which thread has seen which value where. It may mistake news for old, but never the reverse.
class News {
 public:
  void clear() {
    for (; !used_words_.empty(); used_words_.pop_back()) seen_[used_words_.back()] = 0;
  }
  bool add(ThreadId thread, LocationId location, Word value);

 private:
  std::vector<std::uint64_t> seen_ = std::vector<std::uint64_t>(std::size_t{1} << 18U);
  std::vector<std::uint32_t> used_words_;
};

}  // namespace slotcheck
