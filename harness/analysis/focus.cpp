#include <slotcheck/harness/analysis/focus.hpp>

#include <algorithm>
#include <map>
#include <queue>
#include <span>
#include <utility>

namespace slotcheck {
namespace {

bool counts(const StoryStep& step) { return !step.is_trivial || !step.note.empty(); }

/// The first and last step of each call that cannot be ordered. A history lists each thread's calls in order.
std::vector<StepCount> ends_of_witness(const Story& story) {
  std::vector<StepCount> ends;
  if (!story.operations) return ends;
  const std::span<const Operation> calls = story.operations->history.operations();
  for (const std::size_t at : story.operations->witness) {
    const auto earlier = std::ranges::count(calls.first(at), calls[at].process, &Operation::process);
    const auto is_its = [&](const StoryStep& step) {
      return counts(step) && step.thread == static_cast<std::size_t>(calls[at].process) && step.operation == earlier;
    };
    const auto first = std::ranges::find_if(story.steps, is_its);
    if (first == story.steps.end()) continue;
    ends.push_back(static_cast<StepCount>(first - story.steps.begin()));
    ends.push_back(static_cast<StepCount>(story.steps.rend() -
                                          std::find_if(story.steps.rbegin(), story.steps.rend(), is_its) - 1));
  }
  return ends;
}

}  // namespace

void fold_minor_steps(Story& story) {
  constexpr std::ptrdiff_t most_without_folding = 28;
  constexpr std::size_t kept_when_folding = 20;
  constexpr std::size_t most_notes = 6;
  std::vector<StoryStep>& steps = story.steps;
  // An execution carries on past a race, but what follows is no part of it.
  const bool is_only_race = story.violations == PropertySet{Property::race} && !story.key_steps.empty();
  const std::size_t end = is_only_race ? std::ranges::max(story.key_steps) + 1 : steps.size();
  for (StoryStep& step : std::span(steps).subspan(end)) step.is_folded = true;
  if (std::ranges::count_if(std::span(steps).first(end), counts) <= most_without_folding) return;

  std::vector<std::optional<StepCount>> previous(steps.size());
  std::vector<std::optional<StepCount>> next(steps.size());
  std::map<std::size_t, StepCount> last_by_thread;
  // By distance, and then the latest first.
  std::priority_queue<std::pair<int, StepCount>> nearest;
  std::size_t notes = 0;
  for (StepCount at = 0; at < end; ++at) {
    steps[at].is_folded = true;
    if (!counts(steps[at])) continue;
    if (const auto [last, is_first] = last_by_thread.try_emplace(steps[at].thread, at); !is_first)
      next[*(previous[at] = std::exchange(last->second, at))] = at;
    if (!steps[at].note.empty() && ++notes <= most_notes) nearest.emplace(0, at);
  }
  for (const StepCount at : story.key_steps) nearest.emplace(0, at);
  for (const StepCount at : ends_of_witness(story)) nearest.emplace(-1, at);
  for (const auto& [thread, at] : last_by_thread) nearest.emplace(story.key_steps.empty() ? -2 : -8, at);

  for (std::size_t kept = 0; !nearest.empty() && kept < kept_when_folding;) {
    const auto [nearness, at] = nearest.top();
    nearest.pop();
    if (at >= end || !std::exchange(steps[at].is_folded, false)) continue;
    const StoryStep& step = steps[at];
    kept += counts(step) ? 1 : 0;
    if (step.read && step.source) nearest.emplace(nearness - 1, *step.source);
    if (!step.ignored.empty()) nearest.emplace(nearness - 1, step.ignored.back());
    if (previous[at]) nearest.emplace(nearness - 2, *previous[at]);
    if (next[at]) nearest.emplace(nearness - 3, *next[at]);
  }
}

}  // namespace slotcheck
