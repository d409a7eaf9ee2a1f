#include <slotcheck/scheduler/search/real_time_order.hpp>

#include <algorithm>
#include <deque>
#include <vector>

namespace slotcheck {
namespace {

/// A store-buffer machine that makes only moves which agree with the graph. The graph has no cycle, so any such
/// move keeps the rest possible.
class GuidedMachine {
 public:
  GuidedMachine(const Engine& engine, const Schedule& built_by, const std::vector<bool>& wanted)
      : graph_(engine.graph()),
        built_by_(built_by),
        model_(engine.settings().model),
        spawning_steps_(engine.spawning_steps()),
        todo_(graph_.threads()),
        buffers_(graph_.threads()),
        new_ids_(graph_.threads()),
        threads_(graph_.threads() - spawning_steps_.size()),
        in_memory_(graph_.locations(), initial_event),
        is_done_(graph_.end()) {
    for (std::size_t thread = 0; thread < threads_; ++thread) new_ids_[thread] = static_cast<ThreadId>(thread);
    for (EventId id = 1; id < graph_.end(); ++id) {
      is_done_[id] = !wanted[id];
      if (wanted[id]) todo_[index(graph_[id].thread)].push_back(id);
    }
  }

  Schedule run() {
    // The last step may fail for what other threads have done between their steps, such as freeing memory.
    run_steps_before(static_cast<StepCount>(built_by_.size() - 1));
    run_steps_before(unlimited_steps);
    return schedule_;
  }

 private:
  void run_steps_before(StepCount end) {
    const auto is_due = [&](std::size_t thread) {
      return !todo_[thread].empty() && graph_[todo_[thread].front()].step < end;
    };
    for (bool has_moved = true; has_moved;) {
      has_moved = false;
      for (std::size_t thread = 0; thread < todo_.size(); ++thread) {
        while (drain(thread) || (is_due(thread) && step(thread))) has_moved = true;
      }
    }
  }

  /// Threads are numbered as they are spawned, which may now be in another order.
  void number_thread_spawned_at(StepCount step) {
    const auto spawn = std::find(spawning_steps_.begin(), spawning_steps_.end(), step);
    if (spawn != spawning_steps_.end())
      *(new_ids_.end() - (spawning_steps_.end() - spawn)) = static_cast<ThreadId>(threads_++);
  }

  /// Whether everything that must see the older values of the location has done so.
  [[nodiscard]] bool can_reach_memory(EventId write) const {
    const Event& event = graph_[write];
    for (EventId id = 1; id < graph_.end(); ++id) {
      const Event& other = graph_[id];
      const bool is_own_read = event.kind == EventKind::update_write && id + 1 == write;
      if (other.location != event.location || is_own_read || graph_.position_seen_by(id) >= event.position) continue;
      if (!is_done_[id] || is_buffered(id)) return false;
    }
    return true;
  }

  [[nodiscard]] bool is_buffered(EventId id) const {
    const std::deque<EventId>& buffer = buffers_[index(graph_[id].thread)];
    return std::binary_search(buffer.begin(), buffer.end(), id);
  }

  bool drain(std::size_t thread) {
    std::deque<EventId>& buffer = buffers_[thread];
    if (buffer.empty() || !can_reach_memory(buffer.front())) return false;
    in_memory_[index(graph_[buffer.front()].location)] = buffer.front();
    buffer.pop_front();
    return true;
  }

  bool step(std::size_t thread) {
    const EventId first = todo_[thread].front();
    const Event& event = graph_[first];
    const EventId last = is_first_half(event.kind) ? first + 1 : first;
    const bool writes = is_write(graph_[last].kind);
    const bool is_locked = is_first_half(event.kind) || event.kind == EventKind::failed_update;
    const bool bypasses_buffer =
        model_ == Model::sc || is_locked || (event.order == Order::seq_cst && !is_read(event.kind));
    if (bypasses_buffer && (!buffers_[thread].empty() || (writes && !can_reach_memory(last)))) return false;
    if (is_read(event.kind) && in_memory_[index(event.location)] != event.source &&
        !(graph_[event.source].thread == event.thread && is_buffered(event.source))) {
      return false;
    }

    schedule_.push_back({new_ids_[thread], {issued_stores_after(last), built_by_[event.step].pick.spurious}});
    number_thread_spawned_at(event.step);
    for (EventId id = first; id <= last; ++id) {
      is_done_[id] = true;
      todo_[thread].pop_front();
    }
    if (writes) {
      issued_.push_back(last);
      buffers_[thread].push_back(last);
      if (bypasses_buffer) drain(thread);
    }
    return true;
  }

  [[nodiscard]] std::uint32_t issued_stores_after(EventId id) const {
    return static_cast<std::uint32_t>(std::count_if(issued_.begin(), issued_.end(), [&](EventId store) {
      return graph_[store].location == graph_[id].location && graph_[store].position > graph_.position_seen_by(id);
    }));
  }

  const Graph& graph_;
  const Schedule& built_by_;
  Model model_;
  std::span<const StepCount> spawning_steps_;
  std::vector<std::deque<EventId>> todo_;
  std::vector<std::deque<EventId>> buffers_;
  std::vector<ThreadId> new_ids_;
  std::size_t threads_;
  std::vector<EventId> in_memory_;
  std::vector<bool> is_done_;
  std::vector<EventId> issued_;
  Schedule schedule_;
};

/// The events that lead up to the steps of the two given ones, through program order and reads-from.
std::vector<bool> causes_of(const Graph& graph, std::pair<EventId, EventId> events) {
  std::vector<bool> is_cause(graph.end());
  for (const EventId id : {events.first, events.second}) {
    is_cause[graph[graph[id].kind == EventKind::update_write ? id - 1 : id].previous_in_thread] = true;
  }
  for (EventId id = graph.end() - 1; id > initial_event; --id) {
    if (!is_cause[id]) continue;
    is_cause[graph[id].previous_in_thread] = true;
    if (is_read(graph[id].kind)) is_cause[graph[id].source] = true;
  }
  return is_cause;
}

}  // namespace

Schedule in_real_time(const Engine& engine, const Schedule& built_by,
                      std::optional<std::pair<EventId, EventId>> stop_before) {
  const Graph& graph = engine.graph();
  std::vector<bool> wanted = stop_before ? causes_of(graph, *stop_before) : std::vector<bool>(graph.end(), true);
  for (EventId id = 1; id < graph.end(); ++id) wanted[id] = wanted[id] && graph[id].step < built_by.size();
  return GuidedMachine(engine, built_by, wanted).run();
}

}  // namespace slotcheck
