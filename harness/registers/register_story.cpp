// A register's execution in words.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include <slotcheck/harness/registers/client.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>

namespace slotcheck {
namespace {

using CallId = std::pair<std::size_t, std::uint32_t>;

/// The history lists each thread's operations in order.
std::map<CallId, std::size_t> indices_of_calls(const History& history) {
  std::map<CallId, std::size_t> indices;
  std::map<ProcessId, std::uint32_t> counts;
  for (std::size_t at = 0; at < history.operations().size(); ++at) {
    const ProcessId process = history.operations()[at].process;
    indices[{static_cast<std::size_t>(process), counts[process]++}] = at;
  }
  return indices;
}

void add_calls(Story& story) {
  const std::span<const Operation> operations = story.operations->history.operations();
  const std::map<CallId, std::size_t> indices = indices_of_calls(story.operations->history);
  std::map<std::string, std::size_t> writes;
  for (const auto& [call, at] : indices) {
    const std::string value = name_of_value(operations[at].value);
    if (operations[at].kind == OperationKind::write) {
      story.calls[call] = {fmt::format("write({})", value), std::nullopt};
      writes[value] = at;
    } else {
      story.calls[call] = {"read()", operations[at].is_pending() ? std::nullopt : std::optional(value)};
    }
  }
  for (StoryStep& step : story.steps) {
    const auto call = step.operation ? indices.find({step.thread, *step.operation}) : indices.end();
    if (call == indices.end()) {
      step.operation.reset();
    } else if (operations[call->second].value == Value::torn() && writes.contains(step.read.value_or(""))) {
      story.operations->partial_reads.emplace_back(writes[*step.read], call->second);
    }
  }
}

}  // namespace

SiteInfo RegisterSimulation::describe(Site site) {
  return is_hand_off(site) ? SiteInfo{hand_off_name.data(), "", 0} : register_->describe(site);
}

std::vector<std::string> RegisterSimulation::location_names() {
  std::vector<std::string> names = register_->location_names();
  names.resize(engine_.graph().locations());
  names[index(hand_offs_)] = "announced";
  return names;
}

ThreadName RegisterSimulation::name_of_thread(ThreadId thread) const {
  if (index(thread) >= log_.workload.threads()) {
    const std::string title = fmt::format("helper {}", index(thread) - log_.workload.threads() + 1);
    return {title, title};
  }
  const std::string title = log_.workload.name_of(index(thread));
  return {title, "the " + title};
}

std::string RegisterSimulation::name_of_word(Word word) const {
  const std::optional<ValueId> value = value_with(word);
  return value ? name_of_value(*value) : Simulation::name_of_word(word);
}

Naming RegisterSimulation::naming() {
  if (!subject_.info.is_users) return Simulation::naming();
  Naming naming = named_by_source(Simulation::naming());
  naming.value_of = [this, by_type = naming.value_of](LocationId location, Word word) {
    return value_with(word) ? name_of_word(word) : by_type(location, word);
  };
  return naming;
}

std::string RegisterSimulation::site_of(Property property) {
  if (property > Property::progress && property != Property::race && property != Property::memory) return "read";
  std::string site = Simulation::site_of(property);
  if (!site.empty()) return site;
  return log_.workload.is_writer(index(outcome().thread)) ? "write" : "read";
}

void RegisterSimulation::narrate(Story& story) {
  if (subject_.info.is_users) narrate_compiled_code(story, engine_);
  bool has_hand_offs = false;
  for (std::size_t at = 0; at < story.steps.size(); ++at) {
    // All steps of an operation are shown, unless the stacks are shared and add many more.
    story.steps[at].is_trivial &= log_.workload.mode.is_whole_program;
    if (!is_hand_off(engine_.trace()[at].access.site)) continue;
    story.steps[at].operation.reset();
    has_hand_offs = true;
  }
  if (!has_hand_offs)
    std::erase_if(story.locations, [](const auto& location) { return location.first == "announced"; });

  story.operations = {
      log_.history(rules().wanted().without(subject_.info.tolerated)), {}, log_.workload.thread_names()};
  story.operations->history.judging.observed =
      story.violations &
      PropertySet{Property::crash, Property::invariant, Property::progress, Property::race, Property::memory};
  add_calls(story);

  if (story.violations.has(Property::invariant) && !broken_invariant_.empty())
    story.sentences[Property::invariant] = broken_invariant_;
  if (story.violations.has(Property::progress) && outcome().ending == Ending::finished) {
    story.sentences[Property::progress] =
        fmt::format("An operation took {} steps, more than this wait-free register declares.", longest_operation_);
  }
  CheckOptions options;
  options.refer_to = [&](const Operation& operation) { return log_.workload.refer_to(operation); };
  for (const Property property : all_properties) {
    if (!story.violations.has(property) || story.operations->history.judging.observed.has(property)) continue;
    const CheckResult result = check(log_.history({property}), options);
    if (story.operations->witness.empty()) story.operations->witness = result.witness;
    story.sentences[property] = result.explanation;
  }
  register_->amend(story, engine_);
}

}  // namespace slotcheck
