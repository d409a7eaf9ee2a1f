#include <slotcheck/harness/proof/code_graph.hpp>

#include <map>
#include <utility>

#include <slotcheck/harness/analysis/interleavings.hpp>
#include <slotcheck/harness/proof/ghost_states.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>

namespace slotcheck::proof {
namespace {

void add_run(const GhostRun& run, StateGraph& graph) {
  constexpr std::size_t b_plus_1 = command_names.size() - 1;
  const State* previous = &run.initial;
  for (const GhostRun::Move& move : run.moves) {
    graph.add_step(*previous, move.command, move.after);
    previous = &move.after;
    // The reader could as well have returned at once.
    if (move.after[Variable::beta] == commands_per_thread - 1)
      graph.add_step(move.after, b_plus_1, figure_2().commands[b_plus_1].apply(move.after));
  }
}

}  // namespace

CodeGraph graph_of_code(const RegisterScenario& subject, const RegisterWorkload& workload) {
  subject.require_paper_names();
  RegisterSimulation simulation(subject, {Model::sc, {}});
  CodeGraph code{StateGraph(figure_2().initial), {}, {}};
  for_each_interleaving(
      simulation, workload.packed(),
      [&](PropertySet /*violations*/) {
        const Trace& trace = simulation.engine().trace();
        add_run(ghost_states(trace, simulation.simulated()), code.graph);
        std::map<std::pair<ThreadId, std::uint32_t>, std::uint32_t> lengths;
        for (const Step& step : trace) ++lengths[{step.thread, step.operation}];
        for (const auto& [operation, length] : lengths)
          (workload.is_writer(index(operation.first)) ? code.write_lengths : code.read_lengths).insert(length);
      },
      [] { return true; });
  return code;
}

}  // namespace slotcheck::proof
