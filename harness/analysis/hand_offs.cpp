#include <slotcheck/harness/analysis/hand_offs.hpp>

#include <span>

#include <slotcheck/harness/simulation/client.hpp>

namespace slotcheck {
namespace {

/// Whether the load ignores a store that the writer had made by `time`. Under every model, coherence forbids that
/// once the store happens before the load.
bool ignores_earlier_store(const Graph& graph, const Event& load, Time time) {
  for (EventId store = graph.cell(load.location).newest; store != load.source; store = graph[store].source) {
    if (graph[store].thread == ThreadId{0} && Client::call_time(graph[store].step) < time) return true;
  }
  return false;
}

}  // namespace

void SuspectHandOffs::examine(const Graph& graph, const RunLog& log) {
  const std::span<const LoggedOperation> writes = log.threads[0].called();
  const std::span<const LoggedOperation> reads = log.threads[1].called();
  EventId event = graph.end() == 1 ? initial_event : graph.last_in(ThreadId{1});
  for (auto read = static_cast<std::uint32_t>(reads.size()); read-- > 0;) {
    // Value n comes from the write with index n - 1, so this is the first write that the read missed.
    const auto missed = static_cast<std::size_t>(reads[read].value);
    bool is_ruled_out = missed >= writes.size();
    for (; event != initial_event && Client::call_time(graph[event].step) >= reads[read].call;
         event = graph[event].previous_in_thread) {
      is_ruled_out = is_ruled_out ||
                     (is_read(graph[event].kind) && ignores_earlier_store(graph, graph[event], writes[missed].ret));
    }
    if (!is_ruled_out && !Rounds{reads_by_write_[missed]}.has(read)) reads_by_write_[missed] |= Rounds::only(read).bits;
  }
}

std::vector<Workload> SuspectHandOffs::applied_to(Workload workload) const {
  std::vector<Workload> workloads;
  for (std::uint32_t write = 0; write < workload.writes; ++write) {
    for (std::uint32_t read = 0; read < workload.reads; ++read) {
      workload.releasing = Rounds::only(write);
      workload.acquiring = Rounds::only(read);
      if (Rounds{reads_by_write_[write]}.has(read)) workloads.push_back(workload);
    }
  }
  return workloads;
}

}  // namespace slotcheck
