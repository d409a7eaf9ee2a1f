#include <slotcheck/scheduler/memory/late_loads.hpp>

namespace slotcheck {

void LateLoads::reset() {
  loads_.clear();
  unsourced_.clear();
  is_empty_ = true;
}

void LateLoads::add(Graph& graph, EventId read, Pick pick) {
  graph.detach(read);
  unsourced_.push_back(read);
  if (pick.supply == Supply::late) loads_.push_back({read, pick.value, pick.lead});
  is_empty_ = false;
}

void LateLoads::note_access(const Graph& graph, ThreadId thread) {
  for (LateLoad& load : loads_) {
    if (graph[load.read].thread == thread && load.lead_left > 0) --load.lead_left;
  }
}

bool LateLoads::holds_back(const Graph& graph, ThreadId thread) const {
  const auto waits = [&](const LateLoad& load) { return load.is_waiting() && graph[load.read].thread == thread; };
  return std::ranges::any_of(loads_, waits) &&
         std::ranges::none_of(loads_, [&](const LateLoad& load) { return waits(load) && load.lead_left > 0; });
}

bool LateLoads::answer(Graph& graph, EventId store, std::uint8_t answers) {
  const LocationId location = graph[store].location;
  for_each_waiting(graph, location, [&](const LateLoad& load, std::uint8_t bit) {
    if ((answers & bit) == 0) return;
    loads_[static_cast<std::size_t>(&load - loads_.data())].answer = store;
    graph.attach(load.read, store);
    std::erase(unsourced_, load.read);
  });
  return std::ranges::all_of(loads_, [&](const LateLoad& load) {
    return load.answer != store || is_coherent(graph, graph[load.read].thread, location);
  });
}

/// A thread's accesses to a location never go back in modification order.
bool LateLoads::is_coherent(const Graph& graph, ThreadId thread, LocationId location) const {
  std::uint32_t next_position = never;
  for (EventId id = graph.last_at(location, thread); id != initial_event; id = graph[id].previous_here) {
    if (lacks_source(id)) continue;
    if (graph.position_seen_by(id) > next_position) return false;
    next_position = graph.position_seen_by(id);
  }
  return true;
}

}  // namespace slotcheck
