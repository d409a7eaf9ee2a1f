// Which workloads an exhaustive search of a register needs.
//
// Causal freshness without trying every subset of hand-offs. Hand-offs only remove executions, so a stale read needs
// just the one from the write that it missed, and is also an execution without any. Nearly always that execution
// shows at a glance that the hand-off would have ruled it out. Only the others are explored with the hand-off.
#include <fmt/format.h>

#include <array>
#include <atomic>
#include <deque>
#include <span>
#include <utility>

#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/compiled_code.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/harness/support/workers.hpp>

namespace slotcheck {
namespace {

constexpr std::uint32_t most_explored_operations = 64;

/// Can be shared between worker processes.
class SuspectHandOffs {
 public:
  /// Looks at a finished execution of one writer and one reader that had no hand-offs.
  void examine(const Graph& graph, const RunLog& log);
  /// The workload once with each suspect hand-off.
  [[nodiscard]] std::vector<RegisterWorkload> applied_to(RegisterWorkload workload) const;

 private:
  /// By write: the reads that may miss it.
  std::array<std::atomic<std::uint64_t>, most_explored_operations> reads_by_write_{};
};

/// Whether the load ignores a store that the writer had made by `time`. Under every model, coherence forbids that
/// once the store happens before the load.
bool ignores_earlier_store(const Graph& graph, const Event& load, Time time) {
  for (EventId store = graph.cell(load.location).newest; store != load.source; store = graph[store].source) {
    if (graph[store].thread == ThreadId{0} && call_time(graph[store].step) < time) return true;
  }
  return false;
}

void SuspectHandOffs::examine(const Graph& graph, const RunLog& log) {
  const std::span<const LoggedOperation> writes = log.threads[0].called();
  const std::span<const LoggedOperation> reads = log.threads[1].called();
  EventId event = graph.end() == 1 ? initial_event : graph.last_in(ThreadId{1});
  for (auto read = static_cast<std::uint32_t>(reads.size()); read-- > 0;) {
    // Value n comes from the write with index n - 1, so this is the first write that the read missed.
    const auto missed = static_cast<std::size_t>(reads[read].value);
    bool is_ruled_out = missed >= writes.size();
    for (; event != initial_event && call_time(graph[event].step) >= reads[read].call;
         event = graph[event].previous_in_thread) {
      is_ruled_out = is_ruled_out ||
                     (is_read(graph[event].kind) && ignores_earlier_store(graph, graph[event], writes[missed].ret));
    }
    if (!is_ruled_out && !Rounds{reads_by_write_[missed]}.has(read)) reads_by_write_[missed] |= Rounds::only(read).bits;
  }
}

std::vector<RegisterWorkload> SuspectHandOffs::applied_to(RegisterWorkload workload) const {
  std::vector<RegisterWorkload> workloads;
  for (std::uint32_t write = 0; write < workload.writes; ++write) {
    for (std::uint32_t read = 0; read < workload.reads; ++read) {
      workload.releasing = Rounds::only(write);
      workload.acquiring = Rounds::only(read);
      if (Rounds{reads_by_write_[write]}.has(read)) workloads.push_back(workload);
    }
  }
  return workloads;
}

class RegisterSearchPlan final : public SearchPlan {
 public:
  RegisterSearchPlan(const RegisterWorkload& workload, const Rules& rules) : workload_(workload), rules_(rules) {
    workload_.releasing = workload_.acquiring = {};
    if (!rules.invariants) to_come_.push_back({workload_.packed()});
  }

  std::optional<Search> next() override {
    if (to_come_.empty() && std::exchange(finds_suspects_, false)) add_later_searches();
    if (to_come_.empty()) return std::nullopt;
    const Search search = to_come_.front();
    to_come_.pop_front();
    return search;
  }

  void examine(Simulation& simulation) override {
    if (finds_suspects_ && workload_.is_one_to_one() && simulation.outcome().ending == Ending::finished)
      suspects_->examine(simulation.engine().graph(), static_cast<RegisterSimulation&>(simulation).log());
  }

 private:
  void add_later_searches() {
    const PropertySet wanted = rules_.wanted();
    if (!rules_.invariants && !workload_.is_one_to_one()) {
      RegisterWorkload announcing = workload_;
      announcing.releasing = announcing.acquiring = Rounds::all();
      to_come_.push_back({announcing.packed()});
    } else if (wanted.has(Property::freshness)) {
      for (const RegisterWorkload& suspect : suspects_->applied_to(workload_)) to_come_.push_back({suspect.packed()});
    }
    if (rules_.invariants || (rules_.model == Model::x86 && wanted.has(Property::realtime)))
      to_come_.push_back({workload_.packed(), true});
  }

  RegisterWorkload workload_;
  Rules rules_;
  std::deque<Search> to_come_;
  /// True during the first search, which has no hand-offs.
  bool finds_suspects_ = true;
  Shared<SuspectHandOffs> suspects_;
};

}  // namespace

std::unique_ptr<SearchPlan> RegisterScenario::plan_search(const Workload& workload, const Rules& rules) const {
  const RegisterWorkload unpacked = RegisterWorkload::unpack(workload).value();
  require_sizes(unpacked.sizes());
  if (std::max(unpacked.writes, unpacked.reads) > most_explored_operations) {
    throw Error(fmt::format("an exhaustive search takes at most {} operations per thread; use fuzz for more",
                            most_explored_operations));
  }
  if (!info.is_users) return std::make_unique<RegisterSearchPlan>(unpacked, rules);
  return plan_search_in_modes(unpacked.mode, [changed = unpacked, rules](RuntimeMode mode) mutable {
    changed.mode = mode;
    return std::make_unique<RegisterSearchPlan>(changed, rules);
  });
}

std::vector<std::string> RegisterScenario::search_caveats(const Workload& workload) const {
  if (RegisterWorkload::unpack(workload)->is_one_to_one()) return {};
  return {"With more than two threads, hand-offs were tried at no operation and at all of them."};
}

}  // namespace slotcheck
