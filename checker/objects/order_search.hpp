// The complete search for a legal order of the operations of any object (Wing and Gong's, with Lowe's memory of the
// configurations that it has been in).
//
// An operation can be next if it was called before the earliest return of those that are left. The search tries each
// such operation, the most urgent first, and backs up when none is legal.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include <slotcheck/checker/algorithms/register_log.hpp>
#include <slotcheck/checker/limits.hpp>
#include <slotcheck/checker/state_machine.hpp>

namespace slotcheck {

/// An operation, as the search sees it.
struct Call {
  Time call = 0;
  Time ret = never_returned;
  /// What the machine knows it by.
  OperationIndex operation = 0;
  /// The index of a call that must take effect first, or `no_operation`.
  OperationIndex predecessor = no_operation;
  /// A call that is not required may also never take effect.
  bool is_required = true;
};

/// Its tables serve one search after another.
class OrderSearch {
 public:
  static constexpr std::uint64_t unlimited_effort = std::numeric_limits<std::uint64_t>::max();

  /// Gives `unknown` after that many tries. After a pass the machine is in the state that the order leads to.
  /// Throws `LimitReached`.
  Verdict run(std::span<const Call> calls, StateMachine& machine, const Limits& limits = {},
              std::uint64_t most_effort = unlimited_effort);

  /// After a failure: the index of the call that the longest legal beginning could not get past.
  [[nodiscard]] OperationIndex stuck_at() const { return stuck_at_; }
  [[nodiscard]] std::uint64_t effort() const { return effort_; }

 private:
  /// Event 0 is the head of the list. Call n has the events 2n + 1 and 2n + 2, its call and its return.
  struct Link {
    std::uint32_t previous;
    std::uint32_t next;
  };
  /// A decision. Its moves are `moves_[first_move, ...)`, up to those of the next frame.
  struct Frame {
    std::uint32_t first_move;
    std::uint32_t next_move;
  };
  struct Move {
    OperationIndex call;
    /// The call never takes effect.
    bool skips;
  };
  /// Of a set of calls and a state. Two differ with odds of about 2^-64.
  struct Key {
    std::uint64_t high = 0;
    std::uint64_t low = 0;
  };

  void link_events();
  void push_frame();
  bool make(Move move);
  void unmake(Move move);
  void toggle(OperationIndex call);
  /// Returns false if the search has been here before.
  bool remember();
  bool insert(Key key);

  std::span<const Call> calls_;
  StateMachine* machine_ = nullptr;
  std::vector<Link> links_;
  std::vector<std::uint8_t> is_done_;
  std::vector<Frame> frames_;
  std::vector<Move> moves_;
  std::vector<Key> seen_;
  std::size_t seen_count_ = 0;
  Key done_;
  std::size_t required_left_ = 0;
  OperationIndex stuck_at_ = no_operation;
  std::uint64_t effort_ = 0;
};

/// Spreads the bits of a number, for fingerprints.
constexpr std::uint64_t spread(std::uint64_t bits) {
  bits = (bits ^ bits >> 32U) * 0xd6e8feb86659fd93ULL + 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ bits >> 32U) * 0xd6e8feb86659fd93ULL;
  return bits ^ bits >> 32U;
}

}  // namespace slotcheck
