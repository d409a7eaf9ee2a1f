#include <slotcheck/harness/analysis/interleave.hpp>

#include <algorithm>
#include <map>
#include <set>

#include <slotcheck/harness/analysis/site_orders.hpp>

namespace slotcheck {
namespace {

/// For each step, those that must follow it if every load is to read the newest store.
std::vector<std::vector<StepCount>> successors_in(const Trace& trace) {
  std::vector<std::vector<StepCount>> successors(trace.size());
  std::map<ThreadId, StepCount> last_by_thread;
  std::map<LocationId, std::vector<StepCount>> stores;
  for (StepCount at = 0; at < trace.size(); ++at) {
    if (const auto [last, is_first] = last_by_thread.try_emplace(trace[at].thread, at); !is_first)
      successors[std::exchange(last->second, at)].push_back(at);
    std::vector<StepCount>& own = stores[trace[at].access.location];
    if (trace[at].written) own.insert(own.end() - std::ssize(trace[at].ignored), at);
  }
  std::map<StepCount, StepCount> next_store;
  for (const auto& [location, own] : stores) {
    for (std::size_t at = 1; at < own.size(); ++at)
      successors[own[at - 1]].push_back(next_store[own[at - 1]] = own[at]);
  }
  for (StepCount at = 0; at < trace.size(); ++at) {
    const Step& step = trace[at];
    if (!step.read || step.written) continue;
    if (step.source) successors[*step.source].push_back(at);
    const std::vector<StepCount>& own = stores[step.access.location];
    if (!step.source && !own.empty()) successors[at].push_back(own.front());
    if (step.source && next_store.contains(*step.source)) successors[at].push_back(next_store[*step.source]);
  }
  return successors;
}

/// It stays with a thread for as long as it can. It is shorter than the trace if the steps have no such order.
Schedule sorted_schedule(const Trace& trace) {
  const std::vector<std::vector<StepCount>> successors = successors_in(trace);
  std::vector<std::size_t> awaited(trace.size());
  for (const std::vector<StepCount>& later : successors) {
    for (const StepCount at : later) ++awaited[at];
  }
  std::set<StepCount> ready;
  for (StepCount at = 0; at < trace.size(); ++at) {
    if (awaited[at] == 0) ready.insert(at);
  }
  Schedule schedule;
  while (!ready.empty()) {
    const auto same = std::ranges::find_if(
        ready, [&](StepCount at) { return !schedule.empty() && trace[at].thread == schedule.back().thread; });
    const StepCount at = ready.extract(same == ready.end() ? ready.begin() : same).value();
    schedule.push_back({trace[at].thread, {0, trace[at].pick.spurious}});
    for (const StepCount later : successors[at]) {
      if (--awaited[later] == 0) ready.insert(later);
    }
  }
  return schedule;
}

}  // namespace

Reproducer as_plain_interleaving(const Scenario& scenario, const Reproducer& failure) {
  const auto is_stale = [](const Choice& choice) { return choice.pick.age != 0; };
  if (is_out_of_order(failure.schedule) || std::ranges::none_of(failure.schedule, is_stale)) return failure;
  const std::unique_ptr<Simulation> simulation = simulation_of(scenario, failure.rules);
  Replay replay(failure.schedule);
  simulation->run(failure.workload, replay, Tracing::on);
  const Schedule sorted = sorted_schedule(simulation->engine().trace());
  if (sorted.size() != simulation->engine().trace().size()) return failure;
  Replay in_order(sorted);
  const bool fails = simulation->run(failure.workload, in_order, Tracing::on).has(failure.property);
  return fails ? simulation->reproducer(failure.property) : failure;
}

}  // namespace slotcheck
