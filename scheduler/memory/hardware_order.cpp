#include <slotcheck/scheduler/memory/hardware_order.hpp>

#include <algorithm>

namespace slotcheck {
namespace {

using Signals = HardwareOrder::Signals;

constexpr std::uint8_t any_access = 1;
constexpr std::uint8_t any_load = 2;
constexpr std::uint8_t store_release = 4;
constexpr std::uint8_t barrier = HardwareOrder::barrier;
/// A load that a conditional branch waits for.
constexpr std::uint8_t branch = 16;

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

/// ARMv8.0 makes a read-modify-write of a load-exclusive and a store-exclusive. The pair is no full barrier, but a
/// compare-exchange has a branch between the two.
constexpr Signals exclusive_pair_signals(EventKind kind, Order order) {
  Signals signals = arm_signals(kind == EventKind::update_write ? EventKind::write : kind, order, Order::acquire);
  if (is_write(kind)) signals.awaits |= branch;
  if (kind == EventKind::compare_read || kind == EventKind::failed_update) signals.sends |= branch;
  return signals;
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

/// Indexed by `Model`. `cpp` has no use for one.
constexpr std::array signal_tables{
    tabulate(sc_signals),
    tabulate(x86_signals),
    tabulate([](EventKind kind, Order order) { return arm_signals(kind, order, Order::acquire); }),
    tabulate([](EventKind kind, Order order) { return arm_signals(kind, order, Order::seq_cst); }),
    HardwareOrder::SignalTable{},
    tabulate(exclusive_pair_signals)};

}  // namespace

void HardwareOrder::configure(Model model) { table_ = &signal_tables[static_cast<std::size_t>(model)]; }

void HardwareOrder::depend_after(EventId predecessor, const Dependencies& dependencies) {
  if (predecessor == initial_event) return;
  by_predecessor_.resize(std::max<std::size_t>(by_predecessor_.size(), predecessor + 1));
  Dependencies& known = by_predecessor_[predecessor];
  for (const auto kind : {&Dependencies::data, &Dependencies::control, &Dependencies::address})
    (known.*kind).insert((known.*kind).end(), (dependencies.*kind).begin(), (dependencies.*kind).end());
}

/// A release sequence goes on through every read-modify-write, so a load that acquires the last of a thread's own
/// series waits for the loads of them all. One that itself acquires has already waited for those before it.
inline bool HardwareOrder::ends_reached_updates(const Graph& graph, EventId store) const {
  const ThreadId thread = graph[store].thread;
  for (; store >= start_ && graph[store].kind == EventKind::update_write && graph[store].thread == thread;
       store = graph[store - 1].source) {
    if (is_reached(store - 1)) return true;
    if (acquires(graph[store - 1].order)) break;
  }
  return false;
}

inline bool HardwareOrder::follows_reached(const Graph& graph, EventId id) const {
  const Event& event = graph[id];
  if (!by_predecessor_.empty() && event.kind != EventKind::fence && depends_on(graph, id, reached_test())) return true;
  if (is_write(event.kind)) return stores_.has(graph, event.location, id);
  if (event.source < start_) return false;
  const Event& source = graph[event.source];
  if (source.thread != event.thread) return reached_[event.source] != 0;
  // A load may take its own thread's store early, but not before that store's value and address are known.
  if (acquires(event.order) && ends_reached_updates(graph, event.source)) return true;
  const EventId predecessor = predecessor_of_access(graph, event.source);
  return predecessor < by_predecessor_.size() &&
         (std::ranges::any_of(by_predecessor_[predecessor].data, reached_test()) ||
          any_dependency(predecessor, false, reached_test()));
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

inline void HardwareOrder::begin_sweep(const Graph& graph) {
  stores_.clear(graph);
  if (reached_.size() < graph.end()) reached_.resize(2 * static_cast<std::size_t>(graph.end()));
  // A late load looks at its source before the sweep has come to that.
  if (!late_loads_.is_empty()) std::fill_n(reached_.begin(), graph.end(), 0);
}

// Edges are never stored: one sweep in event order follows them all, and is repeated only when one of them led
// backwards. It starts from the stores in `stores_`, and from `origin`.
template <bool HasLateLoads, class IsGoal>
[[gnu::always_inline]] inline bool HardwareOrder::sweep_finds(const Graph& graph, EventId last, EventId origin,
                                                              IsGoal is_goal) {
  for (bool again = start_ <= last; again;) {
    again = false;
    sent_.resize(graph.threads());
    for (std::uint16_t& sent : sent_) sent = 0;
    for (EventId id = start_; id <= last && !again; ++id) {
      const Event& event = graph[id];
      const Signals own = signals(event.kind, event.order);
      std::uint16_t& sent = sent_[index(event.thread)];
      bool reached = (sent & own.awaits) != 0 || follows_reached(graph, id);
      EventId earliest = never;
      if constexpr (HasLateLoads) {
        if (id == origin && reached) return true;
        reached |= id == origin;
        for (const LateLoad& load : late_loads_.all()) {
          if (load.answer == id && reached && reached_[id] == 0) earliest = std::min(earliest, load.read);
        }
      }
      reached_[id] = reached ? 1 : 0;
      if (!reached) continue;
      sent |= own.sends;
      if (is_goal(event.thread, sent)) return true;
      if (!HasLateLoads || !late_loads_.lacks_source(id))
        earliest = std::min(earliest, stores_.reach_after(graph, event.location, graph.position_seen_by(id)));
      again = earliest < id;
      start_ = std::min(start_, earliest);
    }
  }
  return false;
}

// The new event precedes the stores after `position`, so it closes a cycle exactly when they lead back to it.
bool HardwareOrder::allows(const Graph& graph, ThreadId thread, LocationId location, EventKind kind, Order order,
                           std::uint32_t position) {
  std::uint8_t awaited = signals(kind, order).awaits;
  if (kind == EventKind::update_write) awaited |= signals(EventKind::update_read, order).awaits;

  begin_sweep(graph);
  start_ = stores_.reach_after(graph, location, position);
  if (has_just_acquired(graph, thread, start_)) return false;
  // Nothing later can lead back to the thread.
  const EventId last = std::max(graph.last_in(thread), graph.last_looking_back());
  const auto is_awaited = [&](ThreadId sender, unsigned sent) { return sender == thread && (sent & awaited) != 0; };
  if (late_loads_.is_empty() ? sweep_finds<false>(graph, last, never, is_awaited)
                             : sweep_finds<true>(graph, last, never, is_awaited))
    return false;
  return !any_dependency(graph.last_in(thread), is_write(kind), reached_test());
}

bool HardwareOrder::is_on_cycle(const Graph& graph, EventId origin) {
  begin_sweep(graph);
  start_ = origin;
  return sweep_finds<true>(graph, graph.end() - 1, origin,
                           [](ThreadId /*sender*/, unsigned /*sent*/) { return false; });
}

}  // namespace slotcheck
