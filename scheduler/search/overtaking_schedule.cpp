#include <slotcheck/scheduler/search/overtaking_schedule.hpp>

#include <algorithm>
#include <vector>

namespace slotcheck {

OvertakingSchedule schedule_for(const Engine& engine, const Overtaking& overtaking, std::uint8_t lead) {
  const Graph& graph = engine.graph();
  const EventId own_write = is_first_half(graph[overtaking.load].kind) ? overtaking.load + 1 : never;
  // Modification order stays as it was, except that the load's own write moves to just after the answer.
  const auto rank_of = [&](EventId store) {
    return store == own_write ? 2 * graph.position_seen_by(overtaking.answer) + 1 : 2 * graph[store].position;
  };
  std::vector<std::vector<std::uint32_t>> ranks_made(graph.locations());
  std::vector<bool> is_left_out(graph.end());

  OvertakingSchedule schedule;
  for (EventId id = 1; id <= overtaking.answer; ++id) {
    const Event& event = graph[id];
    const bool is_past_lead = event.thread == graph[overtaking.load].thread && id > overtaking.overtaker;
    is_left_out[id] =
        is_past_lead || is_left_out[event.previous_in_thread] || (is_read(event.kind) && is_left_out[event.source]);
    if (is_left_out[id] || is_first_half(event.kind)) continue;

    std::vector<std::uint32_t>& ranks = ranks_made[index(event.location)];
    const auto later = std::upper_bound(ranks.begin(), ranks.end(), rank_of(event.seen));
    Pick pick{static_cast<std::uint32_t>(ranks.end() - later), event.kind == EventKind::failed_update};
    if (is_write(event.kind)) ranks.insert(later, rank_of(id));

    const Pick earlier = engine.trace().empty() ? Pick{} : engine.trace()[event.step].pick;
    const std::uint32_t age_of_write = is_write(event.kind) ? pick.age : 0;
    if (event.step == graph[overtaking.load].step) {
      schedule.load = schedule.choices.size();
      pick = {.age = age_of_write,
              .supply = Supply::late,
              .lead = lead,
              .value = graph[graph[overtaking.answer].seen].value};
    } else if (earlier.supply == Supply::late) {
      pick = {age_of_write, earlier.spurious, Supply::late, earlier.lead, 0, earlier.value};
    }
    schedule.choices.push_back({event.thread, pick});
  }
  return schedule;
}

}  // namespace slotcheck
