#include <slotcheck/scheduler/memory/hardware_order.hpp>

#include <algorithm>
#include <utility>

namespace slotcheck {
namespace {

using Signals = HardwareOrder::Signals;

constexpr std::uint8_t any_access = 1;
constexpr std::uint8_t any_load = 2;
constexpr std::uint8_t store_release = 4;
/// Every event awaits this one.
constexpr std::uint8_t barrier = 8;

constexpr Signals sc_signals(EventKind /*kind*/, Order /*order*/) { return {barrier, barrier}; }

/// Only a store and a later load swap, unless an MFENCE or a locked instruction lies between them.
constexpr Signals x86_signals(EventKind kind, Order order) {
  constexpr Signals full_fence{barrier | any_access, barrier};
  switch (kind) {
    case EventKind::read:
      return {barrier, barrier};
    case EventKind::write:
      return order == Order::seq_cst ? full_fence : Signals{barrier | any_access, any_access};
    case EventKind::fence:
      return order == Order::seq_cst ? full_fence : Signals{};
    default:
      return full_fence;
  }
}

/// ARMv8's barrier-ordered-before. `weakest_ldar` is the weakest order that compiles to LDAR instead of LDAPR.
constexpr Signals arm_signals(EventKind kind, Order order, Order weakest_ldar) {
  if (kind == EventKind::fence) {
    if (releases(order)) return {any_access, barrier};                // DMB ISH
    return acquires(order) ? Signals{any_load, barrier} : Signals{};  // DMB ISHLD
  }
  if (is_read(kind)) {
    if (!acquires(order)) return {barrier, any_access | any_load};
    const bool waits_for_stlr = kind != EventKind::read || order >= weakest_ldar;
    return {static_cast<std::uint8_t>(waits_for_stlr ? barrier | store_release : barrier),
            any_access | any_load | barrier};
  }
  if (!releases(order)) return {barrier, any_access};
  // The write of an atomic instruction that both acquires and releases is ordered before all that follows.
  if (kind == EventKind::update_write && acquires(order))
    return {barrier | any_access, any_access | store_release | barrier};
  return {barrier | any_access, any_access | store_release};
}

template <class Rule>
constexpr HardwareOrder::SignalTable tabulate(Rule rule) {
  HardwareOrder::SignalTable table{};
  for (std::size_t kind = 0; kind < table.size(); ++kind) {
    for (std::size_t order = 0; order < table[kind].size(); ++order) {
      table[kind][order] = rule(static_cast<EventKind>(kind), static_cast<Order>(order));
    }
  }
  return table;
}

/// Indexed by `Model`.
constexpr std::array signal_tables{
    tabulate(sc_signals), tabulate(x86_signals),
    tabulate([](EventKind kind, Order order) { return arm_signals(kind, order, Order::acquire); }),
    tabulate([](EventKind kind, Order order) { return arm_signals(kind, order, Order::seq_cst); })};

}  // namespace

void HardwareOrder::configure(Model model) {
  table_ = &signal_tables[static_cast<std::size_t>(model)];
  forget_dependencies();
}

void HardwareOrder::forget_dependencies() {
  has_dependencies_ = false;
  expected_.clear();
  by_write_.clear();
}

void HardwareOrder::expect(ThreadId thread, const Dependencies& dependencies) {
  has_dependencies_ = true;
  expected_.resize(std::max(expected_.size(), index(thread) + 1));
  expected_[index(thread)] = dependencies;
}

void HardwareOrder::attach_dependencies(ThreadId thread, EventId write) {
  if (index(thread) >= expected_.size()) return;
  by_write_.resize(write + 1);
  by_write_[write] = std::exchange(expected_[index(thread)], {});
}

bool HardwareOrder::any_reached(const std::vector<EventId>& reads) const {
  return std::any_of(reads.begin(), reads.end(), [&](EventId read) { return is_reached(read); });
}

bool HardwareOrder::waits_for_reached_read(const Dependencies& dependencies) const {
  return any_reached(dependencies.data) || any_reached(dependencies.control);
}

inline bool HardwareOrder::follows_reached(const Graph& graph, EventId id) const {
  const Event& event = graph[id];
  if (is_write(event.kind)) {
    return stores_.has(graph, event.location, id) || (id < by_write_.size() && waits_for_reached_read(by_write_[id]));
  }
  if (event.source < start_) return false;
  const Event& source = graph[event.source];
  if (source.thread != event.thread) return reached_[event.source] != 0;
  // A load may take its own thread's store early, but not before that store's value is known.
  if (source.kind == EventKind::update_write && acquires(event.order) && is_reached(event.source - 1)) return true;
  return event.source < by_write_.size() && any_reached(by_write_[event.source].data);
}

/// The commonest cycle, found without a sweep: the thread has just acquired a release that followed an ignored store.
inline bool HardwareOrder::has_just_acquired(const Graph& graph, ThreadId thread, EventId ignored) const {
  constexpr int most_events = 3;
  EventId id = graph.last_in(thread);
  for (int looked_at = 0; looked_at < most_events; ++looked_at, id = graph[id].previous_in_thread) {
    const Event& load = graph[id];
    const Event& release = graph[load.source];
    if (is_read(load.kind) && (signals(load.kind, load.order).sends & barrier) != 0 && load.source >= ignored &&
        release.thread == graph[ignored].thread && (signals(release.kind, release.order).awaits & any_access) != 0) {
      return true;
    }
  }
  return false;
}

// The new event precedes the stores after `position`, so it closes a cycle exactly when they lead back to it. Edges
// are never stored: one sweep in event order follows them all, and is repeated only when one of them led backwards.
bool HardwareOrder::allows(const Graph& graph, ThreadId thread, LocationId location, EventKind kind, Order order,
                           std::uint32_t position) {
  std::uint8_t awaited = signals(kind, order).awaits;
  if (kind == EventKind::update_write) awaited |= signals(EventKind::update_read, order).awaits;

  stores_.clear(graph);
  if (reached_.size() < graph.end()) reached_.resize(2 * static_cast<std::size_t>(graph.end()));
  start_ = stores_.reach_after(graph, location, position);
  if (has_just_acquired(graph, thread, start_)) return false;
  // Nothing later can lead back to the thread.
  const EventId last = std::max(graph.last_in(thread), graph.last_looking_back());
  for (bool again = start_ <= last; again;) {
    again = false;
    sent_.resize(graph.threads());
    for (std::uint16_t& sent : sent_) sent = 0;
    for (EventId id = start_; id <= last && !again; ++id) {
      const Event& event = graph[id];
      const Signals own = signals(event.kind, event.order);
      std::uint16_t& sent = sent_[index(event.thread)];
      const bool reached = (sent & own.awaits) != 0 || follows_reached(graph, id);
      reached_[id] = reached ? 1 : 0;
      if (!reached) continue;
      sent |= own.sends;
      if (event.thread == thread && (sent & awaited) != 0) return false;
      const EventId earliest = stores_.reach_after(graph, event.location, graph.position_seen_by(id));
      again = earliest < id;
      start_ = std::min(start_, earliest);
    }
  }
  return !is_write(kind) || index(thread) >= expected_.size() || !waits_for_reached_read(expected_[index(thread)]);
}

}  // namespace slotcheck
