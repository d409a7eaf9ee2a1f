#include <slotcheck/scheduler/strategies/overtaker.hpp>

#include <algorithm>

namespace slotcheck {

bool Overtaker::plan(const Engine& engine, Random& random) {
  // These bound the cost in a long execution.
  constexpr std::size_t most_tries = 4;
  constexpr EventId farthest_answer = 2000;
  const Graph& graph = engine.graph();
  const auto any_of = [&](auto span) { return span[random.below(static_cast<std::uint32_t>(span.size()))]; };
  const std::span<const EventId> suspects = finder_.suspects(engine.memory());
  for (std::size_t tries = std::min(most_tries, suspects.size()); tries > 0; --tries) {
    const EventId read = any_of(suspects);
    if (graph[read].source > read || !engine.allows_late_loads(graph[read].location)) continue;
    const std::span<const Overtaking> found =
        finder_.find(engine.memory(), read, std::min(graph.end(), read + farthest_answer));
    if (found.empty()) continue;
    // The first answer needs least to go right, and a later one can be wrong in more ways.
    const Overtaking overtaking = random.below(2) == 0 ? found.front() : any_of(found);
    const std::optional<std::uint8_t> lead = lead_of(graph, overtaking);
    if (!lead) continue;

    schedule_ = schedule_for(engine, overtaking, *lead);
    if (load().supply != Supply::late) continue;
    if (is_first_half(graph[read].kind)) {
      load().supply = Supply::pretended;
      load().value = graph.value_of(graph[read].location, graph[read].source);
    }
    replay_.emplace(schedule_.choices);
    afterwards_.begin(Random(random.next()), {});
    return true;
  }
  return false;
}

bool Overtaker::learn_value(const Engine& engine) {
  const Trace& trace = engine.trace();
  if (trace.size() != schedule_.choices.size() || !trace.back().written) return false;
  load().supply = Supply::late;
  load().value = *trace.back().written;
  replay_.emplace(schedule_.choices);
  return true;
}

Slice Overtaker::next_slice(const Turn& turn) {
  is_replaying_ = replay_->has_choices_left();
  if (is_replaying_) return replay_->next_slice(turn);
  return needs_value() ? Slice{} : afterwards_.next_slice(turn);
}

Pick Overtaker::pick(const Alternatives& alternatives, StepCount now) {
  Pick pick = is_replaying_ ? replay_->pick(alternatives, now) : afterwards_.pick(alternatives, now);
  pick.answers = alternatives.answerable(pick);
  return pick;
}

}  // namespace slotcheck
