#include <slotcheck/scheduler/search/overtakings.hpp>

#include <algorithm>
#include <limits>

namespace slotcheck {
namespace {

bool may_write(const Event& event) { return is_write(event.kind) || event.kind == EventKind::failed_update; }

}  // namespace

std::optional<std::uint8_t> lead_of(const Graph& graph, const Overtaking& overtaking) {
  unsigned lead = 0;
  for (EventId id = overtaking.overtaker; graph[id].step > graph[overtaking.load].step;
       id = graph[id].previous_in_thread) {
    if (graph[id].kind != EventKind::fence && !is_first_half(graph[id].kind) &&
        ++lead > std::numeric_limits<std::uint8_t>::max())
      return std::nullopt;
  }
  return lead;
}

std::span<const EventId> OvertakingFinder::suspects(const Memory& memory) {
  const Graph& graph = memory.graph();
  const HardwareOrder& order = memory.hardware_order();
  suspects_.clear();
  is_read_by_other_.assign(graph.end(), 0);
  has_free_store_.assign(graph.threads(), 0);
  later_writers_.assign(graph.locations(), 0);
  for (const LateLoad& load : memory.late_loads().all()) {
    if (!load.is_waiting()) is_read_by_other_[load.answer] = 1;
  }
  const unsigned sent_by_loads = order.signals(EventKind::read, Order::relaxed).sends;
  for (EventId id = graph.end() - 1; id > initial_event; --id) {
    const Event& event = graph[id];
    const HardwareOrder::Signals signals = order.signals(event.kind, event.order);
    const bool waits_for_loads = (signals.awaits & sent_by_loads) != 0;
    const std::uint64_t self = std::uint64_t{1} << index(event.thread) % 64;
    std::uint16_t& has_free_store = has_free_store_[index(event.thread)];
    std::uint64_t& writers = later_writers_[index(event.location)];
    if (is_read(event.kind)) {
      if (graph[event.source].thread != event.thread) is_read_by_other_[event.source] = 1;
      const bool has_rival = (writers & ~self) != 0 || (writers != 0 && graph.threads() > 64);
      if (has_free_store != 0 && has_rival && !acquires(event.order)) suspects_.push_back(id);
    }
    if (may_write(event)) writers |= self;
    if (!waits_for_loads && is_write(event.kind)) has_free_store |= is_read_by_other_[id];
    if (waits_for_loads && (signals.sends & HardwareOrder::barrier) != 0) has_free_store = 0;
  }
  return suspects_;
}

void OvertakingFinder::spread_influence(const Memory& memory, EventId load, EventId end) {
  const Graph& graph = memory.graph();
  const HardwareOrder& order = memory.hardware_order();
  const auto is_ordered = [&](EventId id) { return influence_on(id).is_ordered; };
  // If the load were late, the updates that follow its own write would come before that, and not read it.
  const EventId own_write = is_first_half(graph[load].kind) ? load + 1 : never;
  threads_.assign(graph.threads(), {});
  for (EventId id = first_; id < end; ++id) {
    const Event& event = graph[id];
    const HardwareOrder::Signals signals = order.signals(event.kind, event.order);
    ThreadInfluence& thread = threads_[index(event.thread)];
    if (event.thread == graph[load].thread && id >= load) thread.cause = id;
    bool is_after = id == load || (thread.sent & signals.awaits) != 0;
    if (event.kind != EventKind::fence) is_after |= order.depends_on(graph, id, is_ordered);
    if (is_write(event.kind)) {
      is_after |= is_ordered(event.previous_here) ||
                  (event.thread == graph[load].thread && id > load && event.location == graph[load].location);
    } else if (event.source < end && graph[event.source].thread != event.thread &&
               (event.source != own_write || event.kind == EventKind::read)) {
      if (event.thread != graph[load].thread) thread.cause = std::max(thread.cause, influence_on(event.source).cause);
      is_after |= is_ordered(event.source);
    }
    if (is_after) thread.sent |= signals.sends;
    influence_[id - first_] = {thread.cause, is_after};
  }
}

std::span<const Overtaking> OvertakingFinder::find(const Memory& memory, EventId load, EventId end) {
  const Graph& graph = memory.graph();
  const std::span<const LateLoad> late = memory.late_loads().all();
  first_ = late.empty() ? load : std::min(load, late.front().read);
  influence_.assign(end - first_, {});
  // Each late load can carry the influence backwards once.
  for (std::size_t round = 0; round <= late.size(); ++round) spread_influence(memory, load, end);

  found_.clear();
  const Event& read = graph[load];
  for (EventId id = load + 1; id < end; ++id) {
    const Event& event = graph[id];
    if (event.location != read.location || event.thread == read.thread || (event.bytes & read.bytes) == 0) continue;
    const Influence influence = influence_on(id);
    if ((is_write(event.kind) || (may_write(event) && is_first_half(read.kind))) && !influence.is_ordered &&
        influence.cause != initial_event && graph[influence.cause].step > read.step)
      found_.push_back({load, id, influence.cause});
  }
  return found_;
}

}  // namespace slotcheck
