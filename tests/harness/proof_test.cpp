// The paper's proof, and its tie to the code.
#include <gmock/gmock.h>

#include <set>

#include <slotcheck/harness/proof/code_graph.hpp>
#include <slotcheck/harness/proof/prover.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck::tests {
namespace {

using namespace proof;
using testing::ElementsAre;

const ClaimResult& result_named(const ProofResult& proof, const std::string& name) {
  const auto found = std::find_if(proof.claims.begin(), proof.claims.end(),
                                  [&](const ClaimResult& result) { return result.claim->name == name; });
  return proof.claims.at(static_cast<std::size_t>(found - proof.claims.begin()));
}

TEST(Proof, ExactlyTheTwoMisstatementsAreFalse) {
  const ProofResult proof = prove(paper_claims(), nullptr);
  EXPECT_EQ(proof.figure_1_states, 1104);
  EXPECT_EQ(proof.figure_2_states, 1942);
  EXPECT_TRUE(proof.is_wait_free);
  std::map<std::string, std::size_t> trace_lengths;
  for (const ClaimResult& result : proof.claims) {
    if (result.counterexample) trace_lengths[result.claim->name] = result.counterexample->commands.size();
  }
  EXPECT_THAT(trace_lengths, ElementsAre(testing::Pair("Inv-f", 3), testing::Pair("Reader-index", 7)));
}

TEST(Proof, RaceFreedomNeedsTheThreeConditionsWhichAreEachInductive) {
  const ProofResult proof = prove(paper_claims(), nullptr);
  for (const char* name : {"Cond1", "Cond2", "Cond3"}) EXPECT_TRUE(result_named(proof, name).alone.value().has_worked);
  for (const char* name : {"Race-freedom", "Race-freedom-ex"}) {
    const ClaimResult& result = result_named(proof, name);
    EXPECT_TRUE(result.is_proved);
    EXPECT_THAT(command_names.at(result.alone.value().offence.value().command.value()), testing::AnyOf("a-1", "b-1"));
  }
  EXPECT_EQ(result_named(proof, "Freshness").status(), "bounded") << "without a solver";
}

TEST(Proof, TheSolverProvesTheTrueClaimsButNotOneThatOnlyHoldsWithinTheBound) {
  const std::unique_ptr<Solver> solver = z3_solver();
  ASSERT_TRUE(solver) << "libz3-dev is missing";
  std::vector<Claim> claims = paper_claims();
  claims.push_back({"Few-writes", 2, Formula(Variable::wtm) <= latest_enumerated_stamp});
  const ProofResult proof = prove(claims, solver.get());
  for (const ClaimResult& result : proof.claims) {
    const char* const usual = result.claim->source == Source::misprint ? "false" : "proved";
    EXPECT_EQ(result.status(), result.claim->name == "Few-writes" ? "bounded" : usual) << result.claim->name;
  }
}

std::set<State> figure_1_part_of(const StateGraph& graph) {
  std::set<State> states;
  for (State state : graph.states()) {
    std::fill(state.values.begin() + figure_1_variables, state.values.end(), 0);
    states.insert(state);
  }
  return states;
}

TEST(Proof, TheCodeAndFigure1ReachTheSameStates) {
  const CodeGraph code = graph_of_code(as_register(find_scenario("fourslot"), "test"), {1, 1, 6, 4, 1, {}, {}});
  EXPECT_EQ(figure_1_part_of(code.graph).size(), 1104);
  EXPECT_TRUE(figure_1_part_of(code.graph) == figure_1_part_of(StateGraph(figure_1(), latest_enumerated_stamp)));
  EXPECT_TRUE(code.is_wait_free());
}

TEST(Proof, TheCodeAndFigure2ReachTheSameStates) {
  // `wtm` starts at 1, so this is the same bound.
  const StateGraph code =
      graph_of_code(as_register(find_scenario("fourslot"), "test"), {1, 1, latest_enumerated_stamp - 1, 6, 1, {}, {}})
          .graph;
  const auto sorted = [](const StateGraph& graph) { return std::set(graph.states().begin(), graph.states().end()); };
  EXPECT_EQ(code.states().size(), 1942);
  EXPECT_TRUE(sorted(code) == sorted(StateGraph(figure_2(), latest_enumerated_stamp)));
}

}  // namespace
}  // namespace slotcheck::tests
