#include <slotcheck/harness/litmus/final_states.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>
#include <vector>

#include <slotcheck/harness/litmus/interpreter.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/random.hpp>
#include <slotcheck/scheduler/search/full_search.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck::litmus {

namespace {

/// Equal for executions with the same reads-from and modification order.
std::uint64_t hash_of(const Graph& graph) {
  std::vector<std::uint64_t> names(graph.end());
  for (EventId id = 1; id < graph.end(); ++id)
    names[id] = scramble(names[graph[id].previous_in_thread] + index(graph[id].thread) + 1);
  std::uint64_t hash = 0;
  for (EventId id = 1; id < graph.end(); ++id) hash += scramble(names[id] + scramble(names[graph[id].source]));
  return hash;
}

}  // namespace

Search usual_search_for(const Test& test, Model model) {
  constexpr std::size_t most_accesses_for_full_search = 10;
  return test.accesses <= most_accesses_for_full_search && !is_arm(model) ? Search::full : Search::reduced;
}

std::string_view FinalStates::observation() const {
  const auto count = static_cast<std::size_t>(
      std::count_if(states.begin(), states.end(), [](const auto& state) { return state.second; }));
  if (count == 0) return "Never";
  return count == states.size() ? "Always" : "Sometimes";
}

bool FinalStates::satisfies(Quantifier quantifier) const {
  if (quantifier == Quantifier::forall) return states.empty() || observation() == "Always";
  return (observation() == "Never") == (quantifier == Quantifier::not_exists);
}

FinalStates final_states(const Test& test, Model model, Search search, const Budget& budget) {
  Engine engine;
  Interpreter interpreter(test);
  FinalStates result;
  std::unordered_set<std::uint64_t> graphs;
  const Stopwatch stopwatch;
  const auto run_once = [&](Chooser& chooser, Timing timing) {
    const Outcome& outcome =
        engine.run(interpreter, chooser, {model, timing, search == Search::full, greatest_step_limit});
    if (outcome.ending == Ending::crash)
      throw Error(fmt::format("in some execution of {}, P{} uses {} as a pointer while it points to no location",
                              test.name, index(outcome.thread), outcome.cause));
    const auto state = outcome.ending == Ending::finished ? interpreter.final_state(engine) : std::nullopt;
    result.has_cut_loops |= outcome.ending == Ending::finished && interpreter.has_cut_loop();
    // With late loads the search can build a graph more than once.
    if (!state || (is_arm(model) && !graphs.insert(hash_of(engine.graph())).second)) return;
    ++(state->meets_condition ? result.meeting : result.others);
    result.states.emplace(state->text, state->meets_condition);
    result.has_race |= model == Model::cpp && outcome.race;
  };
  const auto may_go_on = [&] { return result.is_complete = !budget.is_out_of_time(stopwatch); };

  if (search == Search::full) {
    FullSearch full([&] { return engine.state_key(); });
    do {
      run_once(full, Timing::real_time);
    } while (full.advance() && may_go_on());
  } else {
    ReducedSearch reduced(engine);
    do {
      run_once(reduced, Timing::graph);
      reduced.conclude();
    } while (reduced.advance() && may_go_on());
    result.has_missed_late_loads = reduced.has_missed_late_loads();
    result.is_complete &= !result.has_missed_late_loads;
  }
  return result;
}

}  // namespace slotcheck::litmus
