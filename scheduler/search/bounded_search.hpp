#pragma once

#include <cstddef>

#include <slotcheck/scheduler/search/full_search.hpp>

namespace slotcheck {

/// Gives every execution in which all threads finish within the bounds. It abandons those that turn out to need more.
class BoundedSearch final : public Chooser {
 public:
  struct Bounds {
    std::size_t switches;
    StepCount steps;
  };

  explicit BoundedSearch(Bounds bounds) : bounds_(bounds) {}

  /// Moves on to the next execution. Returns false when there is none.
  bool advance() {
    switches_ = 0;
    return full_.advance();
  }

  Slice next_slice(const Turn& turn) override {
    if (turn.now == 0) return full_.next_slice(turn);
    if (turn.now >= bounds_.steps) return {};
    // Leaving a thread that can run costs a switch back to it, besides one to each of the others.
    if (turn.can_run(turn.previous) && switches_ + turn.runnable.size() > bounds_.switches) return {turn.previous, 1};
    const Slice slice = full_.next_slice(turn);
    if (slice.thread != turn.previous) ++switches_;
    return switches_ > bounds_.switches ? Slice{} : slice;
  }
  Pick pick(const Alternatives& alternatives, StepCount now) override { return full_.pick(alternatives, now); }

 private:
  Bounds bounds_;
  FullSearch full_;
  std::size_t switches_ = 0;
};

}  // namespace slotcheck
