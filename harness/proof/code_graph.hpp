#pragma once

#include <set>

#include <slotcheck/harness/proof/state_graph.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>
#include <slotcheck/harness/registers/register_workload.hpp>

namespace slotcheck::proof {

/// What a C++ register does under every interleaving of a workload.
struct CodeGraph {
  StateGraph graph;
  /// The numbers of steps that operations took. A register is wait-free if there is one for each kind.
  std::set<std::uint32_t> write_lengths;
  std::set<std::uint32_t> read_lengths;

  [[nodiscard]] bool is_wait_free() const { return write_lengths.size() == 1 && read_lengths.size() == 1; }
};

/// Throws `Error` if the register does not follow the paper's figure.
CodeGraph graph_of_code(const RegisterScenario& subject, const RegisterWorkload& workload);

}  // namespace slotcheck::proof
