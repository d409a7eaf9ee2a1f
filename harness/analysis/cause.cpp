#include <slotcheck/harness/analysis/cause.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <slotcheck/harness/analysis/assignment_search.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

/// As in "thread 1's store at ring.c:12 (step 3)". The step becomes a key one.
std::string mention(Story& story, StepCount at, const std::string& object) {
  story.key_steps.push_back(at);
  const StoryStep& step = story.steps[at];
  const std::string deed = !step.deed.empty() ? '"' + step.deed + '"'
                           : step.written     ? (step.read ? "update of " : "store to ") + object
                                              : "load of " + object;
  const std::string place = step.site.place();
  return fmt::format("{}'s {}{} (step {})", story.threads[step.thread].in_sentence, deed,
                     place.empty() ? "" : " at " + place, at + 1);
}

/// The first access that does not take the newest store.
std::string weak_pair(Story& story) {
  for (StepCount at = 0; at < story.steps.size(); ++at) {
    const StoryStep& step = story.steps[at];
    if (step.overtaken_by) {
      return fmt::format("{} overtakes {}. ",
                         mention(story, *step.overtaken_by, story.steps[*step.overtaken_by].location),
                         mention(story, at, step.location));
    }
    if (step.ignored.empty()) continue;
    return fmt::format("{} {} {}. ", mention(story, at, step.location), step.read ? "misses" : "takes effect before",
                       mention(story, step.ignored.back(), "it"));
  }
  return "";
}

/// The last time that a thread was held up after an access, and another thread meanwhile made one that conflicts with
/// it.
std::string intrusion(Story& story) {
  constexpr StepCount longest_look = 400;
  const auto count = static_cast<StepCount>(story.steps.size());
  const auto is_access = [&](StepCount at) {
    const StoryStep& step = story.steps[at];
    return !step.is_trivial && step.deed.empty() && step.kind != AccessKind::fence && step.site.name != "hand-off";
  };
  for (StepCount first = count; first-- > count - std::min(count, longest_look);) {
    const StoryStep& own = story.steps[first];
    if (!is_access(first)) continue;
    std::optional<StepCount> intruder;
    for (StepCount at = first + 1; at < count; ++at) {
      const StoryStep& other = story.steps[at];
      if (!is_access(at)) continue;
      if (other.thread != own.thread) {
        if (!intruder && other.location == own.location && other.written && !own.written) intruder = at;
        continue;
      }
      if (!intruder || other.operation != own.operation) break;
      return fmt::format("{} comes between {} and its step {}. ", mention(story, *intruder, own.location),
                         mention(story, first, "it"), story.key_steps.emplace_back(at) + 1);
    }
  }
  return "";
}

std::string missing_ordering(Story& story, const std::vector<OrderChange>& changes) {
  std::vector<std::string> advice;
  for (const OrderChange& change : changes) {
    advice.push_back(
        fmt::format("at {}, {}", change.site.file.empty() ? change.site.name : change.site.place(), change.advice()));
    const auto last = std::find_if(story.steps.rbegin(), story.steps.rend(), [&](const StoryStep& step) {
      return step.site.line == change.site.line && step.site.file == change.site.file && step.kind == change.kind;
    });
    if (last != story.steps.rend()) story.key_steps.push_back(static_cast<StepCount>(story.steps.rend() - last - 1));
  }
  if (!changes.empty()) story.culprit = changes.front().site;
  return fmt::format("To rule this execution out: {}.", fmt::join(advice, "; "));
}

}  // namespace

void explain_cause(Story& story, const Scenario& scenario) {
  // It counts steps, so that the same token always gives the same words.
  constexpr std::uint64_t most_steps = 2'000'000;
  const bool has_race = story.violations.has(Property::race);
  const bool is_weak = std::ranges::any_of(
      story.steps, [](const StoryStep& step) { return !step.ignored.empty() || step.overtaken_by; });
  const bool may_lack_order =
      is_weak || (story.reproducer.rules.model == Model::cpp && (has_race || story.violations.has(Property::memory)));
  AssignmentSearch search(scenario, OrderSpace::from_written(), [](std::uint64_t steps) { return steps > most_steps; });
  search.add_failure(story.reproducer);
  std::optional<OrderAssignment> cure;
  try {
    if (may_lack_order) cure = search.next_candidate();
  } catch (const Error&) {
    // With other orders the code has gone on to something that is refused. The rest of the story stands.
  }
  if (cure && search.space().changes_in(*cure).empty()) cure.reset();
  story.lacks_ordering = cure.has_value();
  if (cure) {
    story.cause =
        capitalised((has_race ? "" : weak_pair(story)) + missing_ordering(story, search.space().changes_in(*cure)));
  } else if (may_lack_order && !search.incurable_failure()) {
    story.cause = has_race ? "" : capitalised(weak_pair(story));
  } else if (!story.steps.empty() && story.remedy.empty() && !story.violations.has(Property::progress)) {
    story.cause = capitalised(
        has_race ? "No stronger order would prevent this: the two need a lock, a join or the like between them."
                 : intrusion(story) + "No memory order would prevent this: the fault is in the logic.");
  }
  if (story.cause.ends_with(' ')) story.cause.pop_back();
}

void mark_synchronisation(Story& story) {
  struct Releases {
    std::optional<StepCount> last_fence;
    /// What its relaxed loads have read, and a later fence can acquire.
    std::optional<StepCount> unacquired;
  };
  std::vector<Releases> by_thread(story.threads.size());
  // For each store, the step that heads its release sequence.
  std::vector<std::optional<StepCount>> heads(story.steps.size());
  for (StepCount at = 0; at < story.steps.size(); ++at) {
    StoryStep& step = story.steps[at];
    if (step.order == Order::plain) continue;
    Releases& own = by_thread[step.thread];
    const std::optional<StepCount> head =
        step.read && step.source && *step.source < at ? heads[*step.source] : std::nullopt;
    if (head && story.steps[*head].thread != step.thread)
      (acquires(step.order) ? step.synchronised_with : own.unacquired) = head;
    if (step.kind == AccessKind::fence && acquires(step.order))
      step.synchronised_with = std::exchange(own.unacquired, {});
    if (step.kind == AccessKind::fence && releases(step.order)) own.last_fence = at;
    if (step.written) heads[at] = releases(step.order) ? at : own.last_fence ? own.last_fence : head;
  }
}

}  // namespace slotcheck
