#pragma once

#include <optional>

#include <slotcheck/scheduler/search/overtaking_schedule.hpp>
#include <slotcheck/scheduler/strategies/uniform.hpp>

namespace slotcheck {

/// Makes of one execution another, in which a random load is late. It follows the first as far as the store that
/// answers the load, and goes on at random.
class Overtaker final : public Chooser {
 public:
  Overtaker() { picks_out_of_order_ = true; }

  /// Looks at the execution that the engine has just finished. Returns false if it finds no load to make late.
  bool plan(const Engine& engine, Random& random);
  /// The load is part of a read-modify-write, so the answer's value is not known yet. The next execution only finds
  /// it out, and must be followed by `learn_value`.
  [[nodiscard]] bool needs_value() const { return load().supply == Supply::pretended; }
  /// Returns false if there is no such store after all.
  bool learn_value(const Engine& engine);

  Slice next_slice(const Turn& turn) override;
  Pick pick(const Alternatives& alternatives, StepCount now) override;

 private:
  [[nodiscard]] const Pick& load() const { return schedule_.choices[schedule_.load].pick; }
  [[nodiscard]] Pick& load() { return schedule_.choices[schedule_.load].pick; }

  OvertakingFinder finder_;
  OvertakingSchedule schedule_;
  std::optional<Replay> replay_;
  bool is_replaying_ = false;
  Uniform afterwards_;
};

}  // namespace slotcheck
