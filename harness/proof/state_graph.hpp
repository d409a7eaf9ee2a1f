// Reachable states and the steps between them, from a figure or from the real code.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/proof/figure.hpp>

namespace slotcheck::proof {

struct Counterexample {
  /// The commands from the initial state to the one that breaks the claim.
  std::vector<std::string> commands;
  /// For a transition invariant, how many of them lead to the earlier state of the pair.
  std::optional<std::size_t> earlier_after;
  State last;

  [[nodiscard]] std::string describe() const;
};

class StateGraph {
 public:
  explicit StateGraph(const State& initial) { add(initial); }
  /// All the states of a figure in which `wtm` is at most `latest_stamp`.
  StateGraph(const Figure& figure, int latest_stamp);

  /// `from` must be in the graph.
  void add_step(const State& from, std::size_t command, const State& to);

  [[nodiscard]] const std::vector<State>& states() const { return states_; }
  /// A shortest one, if the claim is false here.
  [[nodiscard]] std::optional<Counterexample> refute(const Formula& claim) const;

 private:
  struct Edge {
    std::size_t command;
    std::size_t to;
    friend bool operator==(const Edge&, const Edge&) = default;
  };
  /// Shortest paths from one state, in order of length. The first is the empty one.
  struct Paths {
    struct Arrival {
      std::size_t state;
      std::size_t previous_arrival;
      std::size_t command;
      std::size_t steps;
    };
    std::vector<Arrival> arrivals;
    void append_commands(std::size_t arrival, std::vector<std::string>& commands) const;
  };

  std::size_t add(const State& state);
  [[nodiscard]] Paths paths_from(std::size_t origin) const;

  std::vector<State> states_;
  std::map<State, std::size_t> numbers_;
  std::vector<std::vector<Edge>> edges_;
};

}  // namespace slotcheck::proof
