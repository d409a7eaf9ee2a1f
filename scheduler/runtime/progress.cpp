#include <slotcheck/scheduler/runtime/progress.hpp>

#include <unwind.h>

#include <algorithm>
#include <array>

#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {
namespace {

/// The DWARF numbers of the registers that survive a call.
#ifdef __aarch64__
constexpr std::array kept_registers{19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29};
#else
constexpr std::array kept_registers{3, 6, 12, 13, 14, 15};
#endif

}  // namespace

std::uint64_t hash_of_local_state(ByteRange stack) {
  struct Search {
    ByteRange stack;
    std::uint64_t hash = 0;
  } search{stack};
  _Unwind_Backtrace(
      [](_Unwind_Context* frame, void* argument) {
        Search& state = *static_cast<Search*>(argument);
        if (_Unwind_GetCFA(frame) < reinterpret_cast<std::uintptr_t>(state.stack.start)) return _URC_NO_REASON;
        for (const int number : kept_registers) state.hash = scramble(state.hash + _Unwind_GetGR(frame, number));
        return _URC_END_OF_STACK;
      },
      &search);
  constexpr std::size_t most_bytes = 1U << 14U;
  for (std::size_t at = 0; at < std::min(stack.size, most_bytes); at += sizeof(Word))
    search.hash = scramble(search.hash + peek(stack.start + at, sizeof(Word)));
  return search.hash;
}

CycleTest::Finding CycleTest::observe(const void* code, ByteRange stack) {
  constexpr std::uint32_t most_rounds = 16;
  if (has_cycled_) return Finding::cycles;
  if (anchor_ == nullptr || ++points_since_anchor_ > patience_) {
    // The last anchor was not in the loop, or the loop is longer than was thought.
    anchor_ = code;
    anchor_state_ = hash_of_local_state(stack);
    rounds_ = points_since_anchor_ = 0;
    patience_ *= 2;
  } else if (code == anchor_) {
    points_since_anchor_ = 0;
    has_cycled_ = hash_of_local_state(stack) == anchor_state_;
    if (!has_cycled_ && ++rounds_ >= most_rounds) return Finding::moves_on;
  }
  return has_cycled_ ? Finding::cycles : Finding::undecided;
}

bool News::add(ThreadId thread, LocationId location, Word value) {
  const std::uint64_t hash = scramble(value + scramble(index(location) << 16U | index(thread)));
  const auto at = static_cast<std::uint32_t>(hash / 64 % seen_.size());
  const std::uint64_t bit = std::uint64_t{1} << hash % 64;
  if (seen_[at] == 0) used_words_.push_back(at);
  const bool is_new = (seen_[at] & bit) == 0;
  seen_[at] |= bit;
  return is_new;
}

}  // namespace slotcheck
