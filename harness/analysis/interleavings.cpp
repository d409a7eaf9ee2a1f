#include <slotcheck/harness/analysis/interleavings.hpp>

#include <algorithm>
#include <span>
#include <utility>

#include <slotcheck/harness/simulation/client.hpp>
#include <slotcheck/scheduler/random.hpp>
#include <slotcheck/scheduler/search/full_search.hpp>

namespace slotcheck {
namespace {

/// The engine's state, and for each read so far which writes had ended when it began, since verdicts depend on that.
std::uint64_t state_key(Simulator& simulator) {
  const RunLog& log = simulator.log();
  std::uint64_t key = simulator.engine().state_key();
  std::vector<std::uint32_t> begun(log.threads.size());
  Time now = Client::call_time(0);
  for (const Step& step : simulator.engine().trace()) {
    const std::size_t thread = index(step.thread);
    if (!log.workload.is_writer(thread) && std::exchange(begun[thread], step.operation + 1) <= step.operation) {
      const std::span<const LoggedOperation> writes = log.threads.front().called();
      const auto ended =
          std::count_if(writes.begin(), writes.end(), [&](const LoggedOperation& write) { return write.ret < now; });
      key += scramble(scramble(thread << 32U | step.operation) + static_cast<std::uint64_t>(ended));
    }
    now += Client::return_time(1);
  }
  return key;
}

}  // namespace

void for_each_interleaving(Simulator& simulator, const Workload& workload,
                           const std::function<void(PropertySet)>& visit, const std::function<bool()>& may_begin) {
  // The key knows of one writer and one reader only.
  FullSearch search(workload.is_one_to_one() ? FullSearch::StateKey([&] { return state_key(simulator); }) : nullptr);
  do {
    if (!may_begin()) return;
    visit(simulator.run(workload, search, Tracing::on));
  } while (search.advance());
}

}  // namespace slotcheck
