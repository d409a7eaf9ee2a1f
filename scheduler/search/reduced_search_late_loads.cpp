// The branches of the reduced search that make a load late, and those that answer one.
#include <algorithm>

#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck {

std::vector<Pick>& ReducedSearch::late_picks_of(Point& point) {
  if (point.late_picks != 0) return late_picks_[point.late_picks];
  if (unused_late_picks_.empty()) {
    unused_late_picks_.push_back(static_cast<std::uint32_t>(late_picks_.size()));
    late_picks_.emplace_back();
  }
  point.late_picks = unused_late_picks_.back();
  unused_late_picks_.pop_back();
  late_picks_[point.late_picks].clear();
  return late_picks_[point.late_picks];
}

/// Each pick of a store gets a twin for each set of loads that it can answer. A load that does not lead to the store
/// is left out, since it reads that store by being deferred.
void ReducedSearch::add_answering_picks(const Point& point, const Alternatives& alternatives) {
  const Graph& graph = engine_.graph();
  for (std::uint32_t at = point.first_pick; at < point.end_pick; ++at) {
    Pick pick = picks_[at];
    unsigned answerable = alternatives.answerable(pick);
    const PointId source =
        point.kind == AccessKind::update ? point_of_event_[graph.store_at(point.location, pick.age)] : 0;
    engine_.memory().late_loads().for_each_waiting(graph, point.location, [&](const LateLoad& load, unsigned bit) {
      const std::size_t owner = index(graph[load.read].thread);
      if (std::max(causes_.at(last_step_before(point), owner), causes_.at(source, owner)) < load.read)
        answerable &= ~bit;
    });
    for (unsigned answers = answerable; answers != 0; answers = (answers - 1) & answerable) {
      pick.answers = static_cast<std::uint8_t>(answers);
      picks_.push_back(pick);
    }
  }
}

void ReducedSearch::look_for_late_loads() {
  const Graph& graph = engine_.graph();
  for (const EventId load : overtakings_.suspects(engine_.memory())) {
    if (graph[load].step >= schedule_.size()) continue;
    const PointId id = point_of_event_[load];
    const Point& point = points_[id];
    // What follows a late load says nothing about its other values: one might lead to the next without end.
    if (!point.can_be_late || point.is_dormant || pick_of(point).supply == Supply::late) continue;
    for (const Overtaking& overtaking : overtakings_.find(engine_.memory(), load, graph.end())) {
      const std::optional<std::uint8_t> lead = lead_of(graph, overtaking);
      if (!lead || !engine_.allows_late_loads(point.location) ||
          engine_.memory().late_loads().all().size() == LateLoads::most) {
        has_missed_late_loads_ = true;
        continue;
      }
      if (is_write(graph[overtaking.answer].kind))
        request_late(id, {.supply = Supply::late, .lead = *lead, .value = graph[overtaking.answer].value});
      // Other updates had to come after this one, and may write something else if they come before it. A pretended
      // read lets them, and shows what.
      if (is_first_half(graph[load].kind) && point.late_taken == 0)
        request_late(id, {.age = pick_of(point).age, .supply = Supply::pretended, .value = point.value});
    }
  }
}

void ReducedSearch::request_late(PointId id, Pick pick) {
  Point& point = points_[id];
  const auto request = [&](Pick wanted) {
    std::vector<Pick>& picks = late_picks_of(point);
    if (std::ranges::find(picks, wanted) != picks.end()) return;
    picks.push_back(wanted);
    if (id <= shared_through_) give_away(id, {Branch::Kind::late, 0, wanted});
  };
  request(pick);
  if (pick.supply == Supply::pretended || point.kind != AccessKind::update) return;
  Pick failing = pick;
  failing.spurious = true;
  if (point.can_fail_spuriously) request(failing);
  for (pick.age = 1; pick.age <= point.oldest_age; ++pick.age) request(pick);
}

}  // namespace slotcheck
