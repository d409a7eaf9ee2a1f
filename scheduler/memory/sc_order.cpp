#include <slotcheck/scheduler/memory/sc_order.hpp>

#include <algorithm>

namespace slotcheck {

/// Whether the first event with `role` in some thread is, or happens before, the event `id`.
inline bool ScOrder::knows(EventId id, EventId Firsts::*role) const {
  for (std::size_t thread = 0; thread < graph_.threads(); ++thread) {
    if (firsts_[thread].*role <= happens_before_.horizon(id, thread)) return true;
  }
  return false;
}

/// The edge po(other location); hb; po(other location) into an access at `location` that follows `previous`.
inline bool ScOrder::follows_departure(EventId previous, LocationId location) const {
  if (!knows(previous, &Firsts::departure)) return false;
  while (location != LocationId::none && graph_[previous].location == location) {
    previous = graph_[previous].previous_in_thread;
  }
  return knows(previous, &Firsts::departure);
}

inline bool ScOrder::follows_source_here(EventId id) const {
  const FirstSourceHere* firsts = &first_source_here_[index(graph_[id].location) * graph_.threads()];
  for (std::size_t thread = 0; thread < graph_.threads(); ++thread) {
    const FirstSourceHere& first = firsts[thread];
    if (first.search == search_ && first.event != id && first.event <= happens_before_.horizon(id, thread)) return true;
  }
  return false;
}

inline bool ScOrder::is_scb_target(EventId id) const {
  const Event& event = graph_[id];
  if (firsts_[index(event.thread)].source < id) return true;
  // By coherence, happens-before into a write at the same location is also mo or fr.
  if (is_write(event.kind) && scb_stores_.has(graph_, event.location, id)) return true;
  if (is_read(event.kind) && follows_source_here(id)) return true;
  return follows_departure(event.previous_in_thread, event.location);
}

inline bool ScOrder::is_eco_target(EventId id) const {
  const Event& event = graph_[id];
  if (is_write(event.kind)) return eco_stores_.has(graph_, event.location, id);
  return is_read(event.kind) &&
         (eco_stores_.has(graph_, event.location, event.source) || knows(event.source, &Firsts::fence));
}

/// Gives the event its roles. Returns the lowest-numbered store that is newly reached from it, or `never`.
inline EventId ScOrder::visit(EventId id) {
  const Event& event = graph_[id];
  Firsts& firsts = firsts_[index(event.thread)];
  const bool is_fence = event.kind == EventKind::fence;
  if (firsts.source < id && id < firsts.departure && (is_fence || graph_[firsts.source].location != event.location)) {
    firsts.departure = id;
  }
  const bool is_seq_cst = event.order == Order::seq_cst;
  bool is_reached = (is_seq_cst || has_fence_) && is_scb_target(id);
  bool follows_fence = false;
  if (has_fence_) {
    if (is_reached || is_eco_target(id)) firsts.target = std::min(firsts.target, id);
    follows_fence = knows(id, &Firsts::fence);
    if (is_fence && is_seq_cst && (follows_fence || knows(id, &Firsts::target))) {
      firsts.fence = std::min(firsts.fence, id);
      follows_fence = true;
    }
    is_reached = is_reached && is_seq_cst;
  }
  if (!is_reached && !follows_fence) return never;

  firsts.source = std::min(firsts.source, id);
  if (is_fence) return never;
  FirstSourceHere& here = first_source_here_[index(event.location) * graph_.threads() + index(event.thread)];
  if (here.search != search_ || id < here.event) here = {search_, id};
  const std::uint32_t position = graph_.position_seen_by(id);
  const EventId earliest = scb_stores_.reach_after(graph_, event.location, position);
  return follows_fence ? std::min(earliest, eco_stores_.reach_after(graph_, event.location, position)) : earliest;
}

// A sweep in event order follows psc from the stores that the new access ignores, and steps back whenever an edge
// leads to an earlier event. Roles are only ever gained, so it ends.
bool ScOrder::closes_cycle(const NewAccess& access, Origin origin) {
  ++search_;
  firsts_.assign(graph_.threads(), {});
  const std::size_t pairs = graph_.locations() * graph_.threads();
  if (first_source_here_.size() < pairs) first_source_here_.resize(2 * pairs);
  scb_stores_.clear(graph_);
  eco_stores_.clear(graph_);
  if (origin == Origin::earlier_fence) eco_stores_.reach_after(graph_, access.location, access.position);

  const EventId previous = graph_.last_in(access.thread);
  EventId id = scb_stores_.reach_after(graph_, access.location, access.position);
  // Nothing later can lead back to the thread.
  const EventId last = std::max(previous, graph_.last_looking_back());
  while (id <= last) {
    id = std::min(id + 1, visit(id));
    if (origin == Origin::access ? firsts_[index(access.thread)].source != never : knows(previous, &Firsts::fence)) {
      return true;
    }
  }
  return origin == Origin::access && follows_departure(previous, access.location);
}

}  // namespace slotcheck
