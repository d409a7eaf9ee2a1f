#include <slotcheck/harness/analysis/tell.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include <slotcheck/harness/analysis/cause.hpp>
#include <slotcheck/harness/analysis/focus.hpp>
#include <slotcheck/harness/analysis/site_orders.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

class Teller {
 public:
  Teller(const Scenario& scenario, const Reproducer& reproducer)
      : simulation_(simulation_of(scenario, reproducer.rules, reproducer.workload.version == 1)) {
    story_.reproducer = reproducer;
  }

  Story tell() {
    replay();
    story_.token = token_of(story_.reproducer);
    story_.site = simulation_->site_of(story_.reproducer.property);
    // The site above must be as `fuzz` sees it, and so must those that letters give other orders.
    const ScenarioInfo& info = simulation_->scenario().info;
    if (info.is_users && info.kind != "program" && info.order_letters.empty()) {
      const WithCallPaths with_call_paths;
      replay();
    }
    for (std::size_t thread = 0; thread < simulation_->engine().graph().threads(); ++thread)
      story_.threads.push_back(simulation_->name_of_thread(static_cast<ThreadId>(thread)));
    describe_steps();
    simulation_->narrate(story_);
    mark_last_steps();
    for (const Property property : all_properties) {
      if (story_.violations.has(property) && !story_.sentences.contains(property))
        story_.sentences[property] = sentence_for(property);
    }
    story_.culprit = place_of_failure();
    return std::move(story_);
  }

 private:
  void replay() {
    const Reproducer& reproducer = story_.reproducer;
    const auto reject = [&](const std::string& cause) {
      throw StaleToken(
          fmt::format("the token no longer fits {}: {}. The code has changed since the token was made, or depends on "
                      "something that is not simulated, so this is no verdict; run fuzz or explore for one",
                      reproducer.scenario, cause));
    };
    const Scenario& scenario = simulation_->scenario();
    if (const std::string objection = scenario.objection_to(reproducer.workload); !objection.empty()) reject(objection);
    story_.sizes = scenario.sizes_of(reproducer.workload);
    Replay replay(reproducer.schedule);
    story_.violations = simulation_->run(reproducer.workload, replay, Tracing::on) & reproducer.rules.wanted();
    if (const std::optional<std::size_t> misfit = replay.first_misfit())
      reject(fmt::format("step {} cannot happen as recorded", *misfit + 1));
    if (!story_.violations.has(reproducer.property))
      reject(fmt::format("the recorded steps no longer break {}", name_of(reproducer.property)));
  }

  SiteInfo place_of_failure() {
    const Outcome& outcome = simulation_->outcome();
    if (story_.reproducer.property == Property::memory && outcome.memory_fault)
      return simulation_->describe(outcome.memory_fault->site);
    if (story_.reproducer.property == Property::race && outcome.race->first.step < story_.steps.size())
      return story_.steps[outcome.race->first.step.value_or(0)].site;
    if (outcome.ending != Ending::finished && outcome.site.code != nullptr) return simulation_->describe(outcome.site);
    const auto last = std::find_if(story_.steps.rbegin(), story_.steps.rend(),
                                   [](const StoryStep& step) { return !step.is_trivial && !step.site.file.empty(); });
    return last == story_.steps.rend() ? SiteInfo{} : last->site;
  }

  /// Of the thread that ended the execution or, if they are stuck, of all.
  void mark_last_steps() {
    const Outcome& outcome = simulation_->outcome();
    if (outcome.ending == Ending::finished) return;
    std::vector<bool> is_wanted(story_.threads.size(), story_.violations.has(Property::progress));
    is_wanted[index(outcome.thread)] = true;
    for (auto at = static_cast<StepCount>(story_.steps.size()); at-- > 0;) {
      if (story_.steps[at].is_trivial || !is_wanted[story_.steps[at].thread]) continue;
      is_wanted[story_.steps[at].thread] = false;
      story_.key_steps.push_back(at);
    }
  }

  /// A livelock is shown for a few rounds after the last operation that ended.
  [[nodiscard]] std::size_t steps_to_show(const Trace& trace) const {
    constexpr std::size_t steps_of_loop = 24;
    if (simulation_->outcome().ending != Ending::step_limit) return trace.size();
    return std::min(
        trace.size(),
        trace.size() - std::min<std::size_t>(trace.size(), story_.reproducer.rules.step_limit) + steps_of_loop);
  }

  void describe_steps() {
    const Trace& trace = simulation_->engine().trace();
    naming_ = simulation_->naming();
    const std::vector<std::string>& names = naming_.locations;
    for (std::size_t location = 1; location < names.size(); ++location) {
      const auto id = static_cast<LocationId>(location);
      story_.locations.emplace_back(names[location],
                                    naming_.value_of(id, simulation_->engine().graph().cell(id).initial));
    }
    std::map<std::pair<const void*, std::uint32_t>, SiteInfo> sites;
    const std::size_t shown = steps_to_show(trace);
    story_.omitted_steps = static_cast<StepCount>(trace.size() - shown);
    for (const Step& step : std::span(trace).first(shown)) {
      StoryStep& told = story_.steps.emplace_back();
      told.thread = index(step.thread);
      told.operation = step.operation;
      const auto [site, is_new] = sites.try_emplace({step.access.site.code, step.access.site.line});
      if (is_new) site->second = simulation_->describe(step.access.site);
      told.site = site->second;
      told.kind = step.access.kind;
      told.order = step.access.order;
      told.location = names[index(step.access.location)];
      if (step.read) told.read = naming_.value_of(step.access.location, *step.read);
      if (step.written) told.written = naming_.value_of(step.access.location, *step.written);
      told.source = step.source;
      told.ignored = step.ignored;
      if (step.pick.spurious) told.note = "fails spuriously";
      if (!step.ignored.empty() && step.pick.supply == Supply::stored) explain_weakness(told);
    }
    for (StepCount at = 0; at < shown; ++at) {
      if (trace[at].source > at && *trace[at].source < shown) explain_overtaking(at);
    }
  }

  /// The last store of the load's thread that leads to the load's source, through program order and reads-from.
  [[nodiscard]] std::optional<StepCount> overtaker_of(StepCount load) const {
    const StepCount answer = *story_.steps[load].source;
    std::vector<StepCount> leads_until(story_.threads.size());
    leads_until[story_.steps[answer].thread] = answer;
    for (StepCount at = answer; at > load; --at) {
      const StoryStep& step = story_.steps[at];
      if (at > leads_until[step.thread]) continue;
      if (step.thread == story_.steps[load].thread && step.written) return at;
      if (!step.read || !step.source || *step.source > at) continue;
      StepCount& until = leads_until[story_.steps[*step.source].thread];
      until = std::max(until, *step.source);
    }
    return std::nullopt;
  }

  void explain_overtaking(StepCount at) {
    StoryStep& load = story_.steps[at];
    const auto where = [&](StepCount step) {
      const std::string place = story_.steps[step].site.place();
      return fmt::format("{}{}(step {})", place, place.empty() ? "" : " ", step + 1);
    };
    load.overtaken_by = overtaker_of(at);
    load.note = fmt::format("gets its value late, from {}'s store at {}",
                            story_.threads[story_.steps[*load.source].thread].in_sentence, where(*load.source));
    if (!load.overtaken_by) return;
    const StoryStep& store = story_.steps[*load.overtaken_by];
    load.note = fmt::format("this load at {} is overtaken by its own thread's store to {} at {}, and {}", where(at),
                            store.location, where(*load.overtaken_by), load.note);
  }

  void explain_weakness(StoryStep& step) {
    const auto now = static_cast<StepCount>(story_.steps.size() - 1);
    for (const StepCount store : step.ignored) hide_until(store, now);
    const StoryStep& missed = story_.steps[step.ignored.back()];
    const std::string owner = story_.threads[missed.thread].in_sentence;
    std::string where = fmt::format("{}'s store has not reached this core yet", owner);
    if (story_.reproducer.rules.model == Model::x86) where = fmt::format("still in {}'s store buffer", owner);
    if (story_.reproducer.rules.model == Model::cpp)
      where = fmt::format("nothing orders {}'s store before this access", owner);
    const std::string source =
        step.source ? fmt::format("the store of step {}", *step.source + 1) : "the initial value";
    const std::string later =
        step.ignored.size() == 1 ? "" : fmt::format(" (and {})", counted(step.ignored.size() - 1, "later store"));
    step.note = fmt::format("{} {} = {} of step {}{}: {}",
                            step.read ? "reads " + source + " and misses" : "takes effect before", missed.location,
                            missed.written.value_or(""), step.ignored.back() + 1, later, where);
  }

  /// x86's buffers are first in, first out, so what the thread stored later is in there too.
  void hide_until(StepCount store, StepCount now) {
    const StepCount end = story_.reproducer.rules.model == Model::x86 ? now : store + 1;
    for (StepCount at = store; at < end; ++at) {
      StoryStep& step = story_.steps[at];
      if (step.written && step.thread == story_.steps[store].thread) step.hidden_until = now;
    }
  }

  std::string sentence_for(Property property) {
    if (property == Property::race) return race_sentence(*simulation_->outcome().race);
    return property == Property::memory ? memory_sentence(*simulation_->outcome().memory_fault) : ending_sentence();
  }

  std::string at_place(Site site) {
    const std::string place = simulation_->describe(site).place();
    return place.empty() ? "" : " at " + place;
  }

  std::string memory_sentence(const MemoryFault& fault) {
    const std::string related = at_place(fault.related);
    const Trace& trace = simulation_->engine().trace();
    for (const Site site : {fault.site, fault.related}) {
      const auto last = std::find_if(trace.rbegin(), trace.rend(),
                                     [&](const Step& step) { return step.access.site.code == site.code; });
      if (last != trace.rend()) story_.key_steps.push_back(static_cast<StepCount>(trace.rend() - last - 1));
    }
    return fmt::format("{}{} {}{}.", capitalised(story_.threads[index(fault.thread)].in_sentence), at_place(fault.site),
                       fault.cause + (naming_.faulty_memory.empty() ? "" : ", " + naming_.faulty_memory),
                       related.empty() ? "" : "; " + fault.relation + related);
  }

  std::string race_sentence(const Race& race) {
    const auto party = [&](const Race::Party& access) {
      const bool is_shown = access.step && *access.step < story_.steps.size();
      const SiteInfo site = is_shown ? story_.steps[*access.step].site : simulation_->describe({access.code});
      const std::string deed = is_shown ? story_.steps[*access.step].deed : "";
      return fmt::format(
          "{}'s {}{}{}", story_.threads[index(access.thread)].in_sentence,
          !deed.empty()   ? '"' + deed + '"'
          : access.writes ? "store"
                          : "load",
          site.label().empty()
              ? ""
              : " at " + site.label() + (site.library_place.empty() ? "" : ", inside " + site.library_place),
          access.step ? fmt::format(" (step {})", *access.step + 1) : "");
    };
    const std::string location = naming_.locations[index(race.location)];
    for (const auto& [one, other] : {std::pair(race.first, race.second), std::pair(race.second, race.first)}) {
      if (!one.step || *one.step >= story_.steps.size()) continue;
      story_.key_steps.push_back(*one.step);
      std::string& note = story_.steps[*one.step].note;
      note += (note.empty() ? "races with " : "; races with ") + party(other);
    }
    return fmt::format("On {}, {} {} {}.", location, party(race.first),
                       race.second.step ? "is not ordered by happens-before with" : "overlaps in time with",
                       party(race.second));
  }

  std::string ending_sentence() {
    const Outcome& outcome = simulation_->outcome();
    const std::string thread = story_.threads[index(outcome.thread)].in_sentence;
    const std::string place = at_place(outcome.site);
    switch (outcome.ending) {
      case Ending::deadlock:
        return fmt::format("Deadlock: {} waits{} for a lock that no thread is left to release.", thread, place);
      case Ending::step_limit:
        return fmt::format(
            "Livelock: no operation ended in {} steps, although scheduling was fair; {} was still looping{}.",
            grouped(story_.reproducer.rules.step_limit), thread, place);
      default:
        return fmt::format("{}{} {}.", capitalised(thread), place, outcome.cause);
    }
  }

  std::unique_ptr<Simulation> simulation_;
  Story story_;
  Naming naming_;
};

}  // namespace

Story tell(const Scenario& scenario, const Reproducer& reproducer) {
  Story story = Teller(scenario, reproducer).tell();
  mark_synchronisation(story);
  explain_cause(story, scenario);
  fold_minor_steps(story);
  return story;
}

}  // namespace slotcheck
