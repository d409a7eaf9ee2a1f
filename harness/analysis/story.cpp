#include <slotcheck/harness/analysis/story.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>

#include <slotcheck/harness/simulation/client.hpp>
#include <slotcheck/harness/simulation/token.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

std::string name_of_word(Word word) {
  constexpr Word largest_decimal = 1'000'000;
  if (const std::optional<ValueId> value = value_with(word)) return name_of_value(*value);
  return word <= largest_decimal ? std::to_string(word) : fmt::format("{:#x}", word);
}

class Teller {
 public:
  Teller(const Subject& subject, const Reproducer& reproducer)
      : simulator_(subject, reproducer.rules), workload_(reproducer.workload) {
    story_.reproducer = reproducer;
  }

  Story tell() {
    replay();
    story_.token = token_of(story_.reproducer);
    story_.history = simulator_.log().history(story_.reproducer.rules.wanted());
    story_.history.judging.observed =
        story_.violations & PropertySet{Property::crash, Property::invariant, Property::progress, Property::race};
    story_.site = simulator_.site_of(story_.reproducer.property);
    describe_steps();
    for (const Property property : all_properties) {
      if (story_.violations.has(property)) story_.sentences[property] = sentence_for(property);
    }
    return std::move(story_);
  }

 private:
  void replay() {
    const Reproducer& reproducer = story_.reproducer;
    const auto reject = [&](const std::string& cause) {
      throw StaleToken(
          fmt::format("the token no longer fits {}: {}. The code has changed since the token was made, or depends on "
                      "something that is not simulated, so this is no verdict; run fuzz or explore for one",
                      reproducer.subject, cause));
    };
    simulator_.subject().require_threads(workload_.writers, workload_.readers);
    if (simulator_.subject().fitting_size(workload_.words) != workload_.words)
      reject("it holds no values of " + counted(workload_.words, "word"));
    Replay replay(reproducer.schedule);
    story_.violations = simulator_.run(workload_, replay, Tracing::on) & reproducer.rules.wanted();
    if (const std::optional<std::size_t> misfit = replay.first_misfit())
      reject(fmt::format("step {} cannot happen as recorded", *misfit + 1));
    if (!story_.violations.has(reproducer.property))
      reject(fmt::format("the recorded steps no longer break {}", name_of(reproducer.property)));
  }

  /// A livelock is shown for a few rounds after the last operation that ended.
  [[nodiscard]] std::size_t steps_to_show(const Trace& trace) const {
    constexpr std::size_t steps_of_loop = 24;
    if (simulator_.outcome().ending != Ending::step_limit) return trace.size();
    return std::min(
        trace.size(),
        trace.size() - std::min<std::size_t>(trace.size(), story_.reproducer.rules.step_limit) + steps_of_loop);
  }

  void describe_steps() {
    const Trace& trace = simulator_.engine().trace();
    simulator_.simulated().prepare_to_describe(trace);
    const std::vector<std::string> names = simulator_.location_names();
    const bool has_hand_offs =
        std::any_of(trace.begin(), trace.end(), [](const Step& step) { return is_hand_off(step.access.site); });
    for (std::size_t location = has_hand_offs ? 1 : 2; location < names.size(); ++location) {
      story_.locations.emplace_back(
          names[location], name_of_word(simulator_.engine().graph().cell(static_cast<LocationId>(location)).initial));
    }
    const std::size_t shown = steps_to_show(trace);
    story_.omitted_steps = static_cast<StepCount>(trace.size() - shown);
    for (const Step& step : std::span(trace).first(shown)) {
      StoryStep& told = story_.steps.emplace_back();
      told.thread = index(step.thread);
      if (!is_hand_off(step.access.site)) told.operation = step.operation;
      told.site = simulator_.describe(step.access.site);
      told.kind = step.access.kind;
      told.order = step.access.order;
      told.location = names[index(step.access.location)];
      if (step.read) told.read = name_of_word(*step.read);
      if (step.written) told.written = name_of_word(*step.written);
      told.source = step.source;
      told.ignored = step.ignored;
      if (step.pick.spurious) told.note = "fails spuriously";
      if (!step.ignored.empty()) explain_weakness(told);
    }
  }

  void explain_weakness(StoryStep& step) {
    const auto now = static_cast<StepCount>(story_.steps.size() - 1);
    for (const StepCount store : step.ignored) hide_until(store, now);
    const StoryStep& missed = story_.steps[step.ignored.back()];
    const std::string owner = workload_.name_of(missed.thread);
    std::string where = fmt::format("the {}'s store has not reached this core yet", owner);
    if (story_.reproducer.rules.model == Model::x86) where = fmt::format("still in the {}'s store buffer", owner);
    if (story_.reproducer.rules.model == Model::cpp)
      where = fmt::format("nothing orders the {}'s store before this access", owner);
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
    if (property == Property::race) return race_sentence(*simulator_.outcome().race);
    if (property == Property::invariant && !simulator_.broken_invariant().empty()) return simulator_.broken_invariant();
    if (property <= Property::progress) return ending_sentence();

    History history = simulator_.log().history({property});
    CheckOptions options;
    options.refer_to = [&](const Operation& operation) { return refer_to_operation(workload_, operation); };
    const CheckResult result = check(history, options);
    if (story_.witness.empty()) story_.witness = result.witness;
    return result.explanation;
  }

  std::string race_sentence(const Race& race) {
    const auto party = [&](const Race::Party& access) {
      const bool is_shown = access.step && *access.step < story_.steps.size();
      const SiteInfo site = is_shown ? story_.steps[*access.step].site : simulator_.describe({access.code});
      return fmt::format("the {}'s {} at {}{}", workload_.name_of(index(access.thread)),
                         access.writes ? "store" : "load", site.label(),
                         access.step ? fmt::format(" (step {})", *access.step + 1) : "");
    };
    const std::string location = simulator_.location_names()[index(race.location)];
    for (const auto& [one, other] : {std::pair(race.first, race.second), std::pair(race.second, race.first)}) {
      if (!one.step || *one.step >= story_.steps.size()) continue;
      std::string& note = story_.steps[*one.step].note;
      note += (note.empty() ? "races with " : "; races with ") + party(other);
    }
    return fmt::format("On {}, {} {} {}.", location, party(race.first),
                       race.second.step ? "is not ordered by happens-before with" : "overlaps in time with",
                       party(race.second));
  }

  std::string ending_sentence() {
    const Outcome& outcome = simulator_.outcome();
    const std::string thread = workload_.name_of(index(outcome.thread));
    const SiteInfo site = simulator_.describe(outcome.site);
    const std::string place = site.place().empty() ? "" : " at " + site.place();
    switch (outcome.ending) {
      case Ending::finished:
        return fmt::format("An operation took {} steps, more than this wait-free register declares.",
                           simulator_.longest_operation());
      case Ending::deadlock:
        return fmt::format("Deadlock: the {} waits{} for a lock that no thread is left to release.", thread, place);
      case Ending::step_limit:
        return fmt::format(
            "Livelock: no operation ended in {} steps, although scheduling was fair; the {} was still looping{}.",
            grouped(story_.reproducer.rules.step_limit), thread, place);
      default:
        return fmt::format("The {}{} {}.", thread, place, outcome.cause);
    }
  }

  Simulator simulator_;
  Workload workload_;
  Story story_;
};

}  // namespace

std::string name_of_value(Value value) {
  return value == Value::torn() ? "a torn value" : fmt::format("v{}", value.bits());
}

std::string refer_to_operation(const Workload& workload, const Operation& operation) {
  const std::string owner =
      workload.is_one_to_one() ? "" : " by " + workload.name_of(static_cast<std::size_t>(operation.process));
  if (operation.value == Value::torn()) return "a read" + owner;
  return fmt::format("the {} of {}{}", operation.kind == OperationKind::read ? "read" : "write",
                     name_of_value(operation.value), owner);
}

std::string StoryStep::action() const {
  if (kind == AccessKind::fence) return "fence";
  if (read && written) return fmt::format("update {} = {} -> {}", location, *read, *written);
  if (written) return fmt::format("store {} = {}", location, *written);
  return fmt::format("{} {} = {}", kind == AccessKind::update ? "failed CAS" : "load", location, read.value_or(""));
}

const Operation* Story::operation_of(std::size_t thread, std::uint32_t operation) const {
  // The history lists each thread's operations together, in order.
  const std::span<const Operation> all = history.operations();
  const auto first = std::partition_point(
      all.begin(), all.end(), [&](const Operation& other) { return static_cast<std::size_t>(other.process) < thread; });
  return all.end() - first > operation && static_cast<std::size_t>(first[operation].process) == thread
             ? &first[operation]
             : nullptr;
}

std::string Story::title_of(std::size_t thread, std::uint32_t operation) const {
  const Workload& workload = reproducer.workload;
  return workload.is_writer(thread) ? fmt::format("write({})", name_of_value(workload.value_written(thread, operation)))
                                    : "read()";
}

std::optional<std::string> Story::result_of(std::size_t thread, std::uint32_t operation) const {
  const Operation* logged = operation_of(thread, operation);
  if (logged == nullptr || logged->is_pending() || logged->kind != OperationKind::read) return std::nullopt;
  return name_of_value(logged->value);
}

Story tell(const Subject& subject, const Reproducer& reproducer) { return Teller(subject, reproducer).tell(); }

}  // namespace slotcheck
