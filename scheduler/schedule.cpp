#include <slotcheck/scheduler/schedule.hpp>

#include <algorithm>
#include <utility>

#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

Schedule schedule_of(const Trace& trace, const Outcome& outcome) {
  Schedule schedule;
  for (const Step& step : trace) {
    if (schedule.size() == outcome.fair_from) break;
    schedule.push_back({step.thread, step.pick});
  }
  return schedule;
}

bool is_out_of_order(std::span<const Choice> schedule) {
  return std::ranges::any_of(schedule, [](const Choice& choice) { return choice.pick.is_out_of_order(); });
}

std::vector<std::size_t> run_bounds(const Schedule& schedule) {
  std::vector<std::size_t> bounds;
  for (std::size_t step = 0; step < schedule.size(); ++step) {
    if (step == 0 || schedule[step].thread != schedule[step - 1].thread) bounds.push_back(step);
  }
  bounds.push_back(schedule.size());
  return bounds;
}

std::size_t context_switches(const Schedule& schedule) {
  return schedule.empty() ? 0 : run_bounds(schedule).size() - 2;
}

void Replay::note_misfit(std::size_t choice) {
  if (!misfit_) misfit_ = choice;
}

Slice Replay::next_slice(const Turn& turn) {
  if (std::exchange(unused_pick_, {}) != Pick{}) note_misfit(next_ - 1);
  while (next_ < schedule_.size()) {
    const Choice& choice = schedule_[next_];
    if (engine_ != nullptr && turn.can_run(choice.thread) &&
        is_added_fence(engine_->pending_access(choice.thread).site))
      return {choice.thread, 1};
    ++next_;
    if (turn.can_run(choice.thread)) {
      unused_pick_ = choice.pick;
      return {choice.thread, 1};
    }
    note_misfit(next_ - 1);
  }
  // A thread can wait for another without yielding, in a loop that looks like progress.
  constexpr StepCount patience = 2000;
  if (!turn.is_spinning && turn.can_run(turn.previous)) return {turn.previous, unlimited_steps, 0, patience};
  const auto next = std::upper_bound(turn.runnable.begin(), turn.runnable.end(), turn.previous);
  return {next == turn.runnable.end() ? turn.runnable.front() : *next, unlimited_steps, 0, patience};
}

Pick Replay::pick(const Alternatives& alternatives, StepCount /*now*/) {
  Pick wanted = std::exchange(unused_pick_, {});
  if (alternatives.allows(wanted)) return wanted;
  note_misfit(next_ - 1);
  wanted = {std::min(wanted.age, alternatives.oldest_age()), false};
  while (!alternatives.allows(wanted)) --wanted.age;
  return wanted;
}

std::optional<std::size_t> Replay::first_misfit() const {
  if (misfit_) return misfit_;
  if (unused_pick_ != Pick{}) return next_ - 1;
  if (next_ < schedule_.size()) return next_;
  return std::nullopt;
}

}  // namespace slotcheck
