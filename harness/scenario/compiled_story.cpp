// The steps that the runtime makes for locks, threads and the heap, in the words of those who call them.
#include <fmt/format.h>

#include <map>
#include <set>

#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/scheduler/runtime/locks.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck {
namespace {

class CompiledNarrator {
 public:
  CompiledNarrator(Story& story, const Engine& engine) : story_(story), engine_(engine) {
    for (const auto& [name, initial] : story.locations) names_.push_back(name);
  }

  void narrate() {
    std::map<LocationId, ThreadId> first_users;
    std::set<LocationId> shared{LocationId::none};
    for (const Step& step : engine_.trace()) {
      // What only the libraries' own code shares, such as a new thread's arguments, is not the user's concern.
      if (deed_of(step.access.site) == Deed::none && is_library_plumbing(step.access.site)) continue;
      if (deed_of(step.access.site) == Deed::free || deed_of(step.access.site) == Deed::end_scope) continue;
      if (first_users.try_emplace(step.access.location, step.thread).first->second != step.thread)
        shared.insert(step.access.location);
    }
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      const Step& step = engine_.trace()[at];
      StoryStep& told = story_.steps[at];
      told.deed = words_for(step);
      const Deed deed = deed_of(step.access.site);
      const bool is_plain = deed == Deed::none && step.access.order == Order::plain;
      const bool repeats_free =
          deed == Deed::free && at != 0 && engine_.trace()[at - 1].access.site == step.access.site;
      told.is_trivial = ((is_plain || (deed == Deed::free && is_library_plumbing(step.access.site))) &&
                         !shared.contains(step.access.location)) ||
                        repeats_free || deed >= Deed::hand_over_block || deed == Deed::start ||
                        (deed == Deed::end_scope && !story_.violations.has(Property::memory));
      if (step.pick.spurious && deed == Deed::begin_wait) told.note = "wakes spuriously";
    }
    story_.output = Runtime::get().all_output();
  }

  [[nodiscard]] std::string deadlock_sentence() const {
    constexpr std::size_t most_named = 8;
    std::string sentence;
    std::size_t waiting = 0;
    for (std::size_t thread = 0; thread < story_.threads.size(); ++thread) {
      const Access* const access = engine_.blocked_access(static_cast<ThreadId>(thread));
      if (access == nullptr || ++waiting > most_named) continue;
      const std::string place = source_of(access->site).place();
      sentence += fmt::format("{}{} waits{} {}", sentence.empty() ? "" : "; ", story_.threads[thread].in_sentence,
                              place.empty() ? "" : " at " + place, awaited_by(*access));
    }
    if (waiting > most_named) sentence += fmt::format("; and {} more wait", waiting - most_named);
    return sentence.empty() ? "" : "Deadlock: " + sentence + ".";
  }

 private:
  bool is_library_plumbing(Site site) {
    const auto [entry, is_new] = is_plumbing_.try_emplace(site.code);
    if (is_new) entry->second = is_library_file(source_of(site).file);
    return entry->second;
  }

  [[nodiscard]] std::string thread_with_life(LocationId life) const {
    const std::optional<ThreadId> owner = Runtime::get().threads().owner_of_life(life);
    return owner && index(*owner) < story_.threads.size() ? story_.threads[index(*owner)].in_sentence : "a thread";
  }

  [[nodiscard]] std::string words_for(const Step& step) const {
    const std::string& object = names_[index(step.access.location)];
    switch (deed_of(step.access.site)) {
      case Deed::lock:
        return "lock " + object;
      case Deed::try_lock:
        return (step.written ? "lock " : "fail to lock ") + object;
      case Deed::lock_shared:
        return "share " + object;
      case Deed::unlock:
        return "unlock " + object;
      case Deed::begin_wait:
        return "wait on " + object;
      case Deed::wake:
        return "wake from " + object;
      case Deed::time_out:
        return "time out on " + object;
      case Deed::notify_one:
        return "notify one on " + object;
      case Deed::notify_all:
        return "notify all on " + object;
      case Deed::post:
        return "post " + object;
      case Deed::take:
      case Deed::try_take:
        return (step.written ? "take " : "fail to take ") + object;
      case Deed::arrive:
        return "arrive at " + object;
      case Deed::begin_once:
        return (step.written ? "begin once " : "skip once ") + object;
      case Deed::end_once:
        return "end once " + object;
      case Deed::spawn:
        return "start " + thread_with_life(step.access.location);
      case Deed::start:
        return "begin";
      case Deed::finish:
        return "finish";
      case Deed::join:
        return "join " + thread_with_life(step.access.location);
      case Deed::yield:
        return "yield";
      case Deed::free:
        return "free " + object;
      case Deed::end_scope:
        return "end scope of " + object;
      case Deed::print:
        return "print";
      default:
        return "";
    }
  }

  [[nodiscard]] std::string awaited_by(const Access& access) const {
    const std::string& object = names_[index(access.location)];
    const std::optional<ThreadId> holder = holder_of(engine_.graph().cell(access.location).value);
    const std::string held_by = holder && index(*holder) < story_.threads.size()
                                    ? story_.threads[index(*holder)].in_sentence
                                    : "another thread";
    switch (deed_of(access.site)) {
      case Deed::lock:
      case Deed::lock_shared:
        return fmt::format("to lock {}, which {}", object, holder ? held_by + " holds" : "is shared");
      case Deed::wake:
        return fmt::format("on {} for a notification", object);
      case Deed::take:
        return fmt::format("for the semaphore {}, which is 0", object);
      case Deed::begin_once:
        return fmt::format("for {} to finish initialising under {}", held_by, object);
      case Deed::join:
        return fmt::format("for {} to finish", thread_with_life(access.location));
      case Deed::start:
        return "for the constructor to return";
      default:
        return "on " + object;
    }
  }

  Story& story_;
  const Engine& engine_;
  /// By `LocationId`.
  std::vector<std::string> names_{""};
  std::map<const void*, bool> is_plumbing_;
};

}  // namespace

void narrate_compiled_code(Story& story, const Engine& engine) {
  CompiledNarrator narrator(story, engine);
  narrator.narrate();
  if (!story.violations.has(Property::progress) || engine.outcome().ending != Ending::deadlock) return;
  if (const std::string sentence = narrator.deadlock_sentence(); !sentence.empty())
    story.sentences[Property::progress] = sentence;
}

}  // namespace slotcheck
