#include <slotcheck/scheduler/search/dependency_probe.hpp>

#include <algorithm>
#include <utility>

namespace slotcheck {

/// Repeats the steps, until one is made at another place in the code.
class DependencyProbe::Pretender final : public Chooser {
 public:
  Pretender(const Engine& engine, const Trace& steps, const Changes& changes)
      : made_(engine.trace()), steps_(steps), changes_(changes) {
    picks_out_of_order_ = true;
  }

  Slice next_slice(const Turn& turn) override {
    const bool has_strayed = turn.now != 0 && made_.back().access.site != steps_[turn.now - 1].access.site;
    if (has_strayed || turn.now >= steps_.size() || !turn.can_run(steps_[turn.now].thread)) return {};
    return {steps_[turn.now].thread, 1};
  }

  Pick pick(const Alternatives& alternatives, StepCount now) override {
    const Step& step = steps_[now];
    // A thread that has strayed runs on to its next step, and must not take another load's value for an index.
    if (!step.read || alternatives.access().kind == AccessKind::store ||
        alternatives.access().site.code != step.access.site.code)
      return {};
    Pick pick{.spurious = step.pick.spurious, .supply = Supply::pretended, .value = *step.read};
    // A dependency also runs through the thread's own stores.
    if (step.source && *step.source < now && steps_[*step.source].thread == step.thread &&
        made_[*step.source].written != steps_[*step.source].written)
      pick.value = made_[*step.source].written.value_or(pick.value);
    if (const auto change = changes_.find(now); change != changes_.end()) pick.value = change->second;
    pick.spurious = pick.spurious && alternatives.allows(pick);
    return pick;
  }

 private:
  const Trace& made_;
  const Trace& steps_;
  const Changes& changes_;
};

DependencyProbe::DependencyProbe(Engine& engine, Runner runner, bool is_guarded)
    : engine_(engine), runner_(std::move(runner)), is_guarded_(is_guarded) {
  const Graph& graph = engine.graph();
  const std::span<const LateLoad> late = engine.memory().late_loads().all();
  const StepCount first = graph[late.front().read].step;
  const StepCount last = graph[std::ranges::max(late, {}, &LateLoad::answer).answer].step;
  steps_.assign(engine.trace().begin(), engine.trace().begin() + last + 1);
  for (StepCount at = first; at <= last; ++at) {
    const Step& step = steps_[at];
    const bool has_news =
        step.read && step.source && *step.source >= first && steps_[*step.source].thread != step.thread;
    if (has_news && !acquires(step.access.order) && !step.access.site.has_fixed_order())
      loads_[at] = other_values_for(step);
  }
}

std::vector<Word> DependencyProbe::other_values_for(const Step& load) const {
  constexpr std::size_t most_stored_values = 4;
  const Graph& graph = engine_.graph();
  const LocationId location = load.access.location;
  std::vector<Word> values;
  const auto add = [&](Word value) {
    if (value != load.read && std::ranges::find(values, value) == values.end()) values.push_back(value);
  };
  add(graph.cell(location).initial);
  for (EventId store = graph.cell(location).newest; store != initial_event && values.size() < most_stored_values;
       store = graph[store].source)
    add(graph[store].value);
  // A larger number may be a pointer, and an invented pointer could damage the simulator.
  constexpr Word least_pointer = 1U << 16U;
  if (is_guarded_ && *load.read < least_pointer && engine_.allows_late_loads(location)) add(*load.read + 1);
  if (!is_guarded_ && *load.read <= 1) add(1 - *load.read);
  return values;
}

DependencyProbe::Run DependencyProbe::run_with(const Changes& changes) {
  Pretender pretender(engine_, steps_, changes);
  std::vector<std::string> locations = runner_(pretender);
  return {engine_.trace(), std::move(locations)};
}

/// The changes are all to one thread's loads.
void DependencyProbe::note_differences(const Changes& changes, bool only_unexplained) {
  const Run changed = run_with(changes);
  const StepCount first = changes.begin()->first;
  bool has_strayed = false;
  for (StepCount at = first + 1; at < steps_.size(); ++at) {
    if (steps_[at].thread != steps_[first].thread) continue;
    has_strayed |= at >= std::min(changed.trace.size(), unchanged_.trace.size());
    bool has_other_data = false;
    if (!has_strayed) {
      const Step& before = unchanged_.trace[at];
      const Step& after = changed.trace[at];
      has_strayed =
          before.access.site != after.access.site || before.access.bytes != after.access.bytes ||
          unchanged_.locations[index(before.access.location)] != changed.locations[index(after.access.location)];
      has_other_data = before.written.has_value() != after.written.has_value() ||
                       ((before.written.value_or(0) ^ after.written.value_or(0)) & bits_of(before.access.bytes)) != 0;
    }
    if (!steps_[at].written || !(has_strayed || has_other_data) || (only_unexplained && found_.contains(at))) continue;
    for (const auto& [load, value] : changes) {
      if (load < at) (has_strayed ? found_[at].control : found_[at].data).push_back(load);
    }
  }
}

void DependencyProbe::find_dependencies() {
  unchanged_ = run_with({});
  std::map<ThreadId, Changes> all_at_once;
  for (const auto& [load, values] : loads_) {
    for (const Word value : values) note_differences({{load, value}}, false);
    if (!values.empty()) all_at_once[steps_[load].thread][load] = values.front();
  }
  // A store under "if (a || b)" needs neither load alone.
  for (const auto& [thread, changes] : all_at_once) {
    if (changes.size() > 1) note_differences(changes, true);
  }
}

bool DependencyProbe::closes_cycle() {
  const Graph& graph = engine_.graph();
  // Code that does not do the same again has shown nothing.
  if (engine_.now() < steps_.size()) return true;
  std::vector<EventId> first_event(steps_.size());
  for (EventId id = graph.end() - 1; id > initial_event; --id) {
    if (graph[id].step < steps_.size()) first_event[graph[id].step] = id;
  }
  for (auto [store, dependencies] : found_) {
    for (std::vector<EventId>* loads : {&dependencies.data, &dependencies.control}) {
      for (EventId& load : *loads) load = first_event[load];
    }
    engine_.memory().depend_after(graph[first_event[store]].previous_in_thread, dependencies);
  }
  return std::ranges::any_of(engine_.memory().late_loads().all(),
                             [&](const LateLoad& load) { return engine_.memory().is_on_cycle(load.read); });
}

}  // namespace slotcheck
