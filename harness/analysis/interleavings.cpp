#include <slotcheck/harness/analysis/interleavings.hpp>

#include <slotcheck/scheduler/search/full_search.hpp>

namespace slotcheck {

void for_each_interleaving(Simulation& simulation, const Workload& workload,
                           const std::function<void(PropertySet)>& visit, const std::function<bool()>& may_begin) {
  FullSearch search([&] { return simulation.state_key(); });
  do {
    if (!may_begin()) return;
    visit(simulation.run(workload, search, Tracing::on));
  } while (search.advance());
}

}  // namespace slotcheck
