// Recorded choices, and the chooser that repeats them.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <slotcheck/scheduler/chooser.hpp>
#include <slotcheck/scheduler/outcome.hpp>

namespace slotcheck {

class Engine;

struct Choice {
  ThreadId thread{};
  Pick pick;
  friend bool operator==(const Choice&, const Choice&) = default;
};

/// One choice per step. It owes nothing to the strategy that made it.
using Schedule = std::vector<Choice>;

/// The choices that were made in a traced execution.
Schedule schedule_of(const Trace& trace, const Outcome& outcome);

[[nodiscard]] bool is_out_of_order(std::span<const Choice> schedule);

/// Where each run of one thread's steps begins, and where the last ends.
std::vector<std::size_t> run_bounds(const Schedule& schedule);
std::size_t context_switches(const Schedule& schedule);

/// Follows a schedule as far as it fits, passing over what does not. After its end, each thread in turn runs on
/// until it finishes or waits, reading the newest stores.
class Replay final : public Chooser {
 public:
  explicit Replay(std::span<const Choice> schedule) : schedule_(schedule) {
    picks_out_of_order_ = is_out_of_order(schedule);
  }

  Slice next_slice(const Turn& turn) override;
  Pick pick(const Alternatives& alternatives, StepCount now) override;

  /// The schedule has no choices for the fences that an `OrderOverride` adds, so each is made just before its thread's
  /// next choice.
  void pass_added_fences_of(const Engine& engine) { engine_ = &engine; }

  [[nodiscard]] bool has_choices_left() const { return next_ < schedule_.size(); }
  /// The index of the first choice that the execution did not make as recorded.
  [[nodiscard]] std::optional<std::size_t> first_misfit() const;

 private:
  void note_misfit(std::size_t choice);

  std::span<const Choice> schedule_;
  const Engine* engine_ = nullptr;
  std::size_t next_ = 0;
  Pick unused_pick_;
  std::optional<std::size_t> misfit_;
};

}  // namespace slotcheck
