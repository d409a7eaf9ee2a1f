#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <unordered_set>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/chooser.hpp>

namespace slotcheck {

/// Gives every sequence of answers, one per execution, with no reduction.
class FullSearch final : public Chooser {
 public:
  /// Identifies the state between two steps, if it can. An execution that comes to a known state runs on without
  /// branching.
  using StateKey = std::function<std::optional<std::uint64_t>()>;

  explicit FullSearch(StateKey state_key = {}) : state_key_(std::move(state_key)) {}

  /// Moves on to the next execution. Returns false when there is none.
  bool advance();

  Slice next_slice(const Turn& turn) override;
  Pick pick(const Alternatives& alternatives, StepCount now) override;
  [[nodiscard]] bool wakes_parked_threads() const override { return false; }

 private:
  struct Branch {
    std::size_t taken;
    std::size_t count;
  };

  std::size_t choose(std::size_t count);

  StateKey state_key_;
  std::unordered_set<std::uint64_t> known_states_;
  std::vector<Branch> branches_;
  std::size_t depth_ = 0;
  bool is_coasting_ = false;
  std::vector<Pick> picks_;
};

}  // namespace slotcheck
