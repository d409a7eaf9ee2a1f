#include <slotcheck/harness/proof/state_graph.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

namespace slotcheck::proof {

std::string Counterexample::describe() const {
  const auto list = [](std::span<const std::string> part) {
    return part.empty() ? "the start" : fmt::format("{}", fmt::join(part, ", "));
  };
  if (!earlier_after) return commands.empty() ? "at the start" : "after " + list(commands);
  return fmt::format("from {} through {}", list(std::span(commands).first(*earlier_after)),
                     list(std::span(commands).subspan(*earlier_after)));
}

StateGraph::StateGraph(const Figure& figure, int latest_stamp) : StateGraph(figure.initial) {
  // The states grow while they are visited.
  for (std::size_t visited = 0; visited < states_.size();) {
    const State state = states_[visited++];
    for (std::size_t command = 0; command < figure.commands.size(); ++command) {
      if (!figure.commands[command].guard.holds(state)) continue;
      const State next = figure.commands[command].apply(state);
      if (next[Variable::wtm] <= latest_stamp) add_step(state, command, next);
    }
  }
}

std::size_t StateGraph::add(const State& state) {
  const auto [entry, is_new] = numbers_.try_emplace(state, states_.size());
  if (is_new) {
    states_.push_back(state);
    edges_.emplace_back();
  }
  return entry->second;
}

void StateGraph::add_step(const State& from, std::size_t command, const State& to) {
  const Edge edge{command, add(to)};
  std::vector<Edge>& edges = edges_[numbers_.at(from)];
  if (std::find(edges.begin(), edges.end(), edge) == edges.end()) edges.push_back(edge);
}

StateGraph::Paths StateGraph::paths_from(std::size_t origin) const {
  // The origin is not marked, since a path that comes back to it is a pair too.
  Paths paths{{{origin, 0, 0, 0}}};
  std::vector<bool> is_reached(states_.size());
  for (std::size_t at = 0; at < paths.arrivals.size(); ++at) {
    const Paths::Arrival here = paths.arrivals[at];
    for (const Edge& edge : edges_[here.state]) {
      if (!is_reached[edge.to]) paths.arrivals.push_back({edge.to, at, edge.command, here.steps + 1});
      is_reached[edge.to] = true;
    }
  }
  return paths;
}

void StateGraph::Paths::append_commands(std::size_t arrival, std::vector<std::string>& commands) const {
  if (arrival == 0) return;
  append_commands(arrivals[arrival].previous_arrival, commands);
  commands.emplace_back(command_names[arrivals[arrival].command]);
}

std::optional<Counterexample> StateGraph::refute(const Formula& claim) const {
  const bool is_of_pairs = claim.has_primes();
  const Paths from_start = paths_from(0);
  std::optional<Counterexample> shortest;
  for (std::size_t first = 0; first < from_start.arrivals.size(); ++first) {
    const Paths::Arrival& arrival = from_start.arrivals[first];
    if (shortest && shortest->commands.size() <= arrival.steps + 1) break;
    const State& state = states_[arrival.state];
    Counterexample found{{}, std::nullopt, state};
    if (!is_of_pairs) {
      if (claim.holds(state)) continue;
      from_start.append_commands(first, found.commands);
      return found;
    }
    const Paths onward = paths_from(arrival.state);
    const auto later = std::find_if(onward.arrivals.begin() + 1, onward.arrivals.end(),
                                    [&](const Paths::Arrival& end) { return !claim.holds(state, states_[end.state]); });
    if (later == onward.arrivals.end() || (shortest && shortest->commands.size() <= arrival.steps + later->steps))
      continue;
    from_start.append_commands(first, found.commands);
    onward.append_commands(static_cast<std::size_t>(later - onward.arrivals.begin()), found.commands);
    shortest = {found.commands, arrival.steps, states_[later->state]};
  }
  return shortest;
}

}  // namespace slotcheck::proof
