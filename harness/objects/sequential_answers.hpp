// What a class answers when one thread calls it. Each sequence of calls is run once, and kept in a tree.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include <slotcheck/harness/objects/object_workload.hpp>

namespace slotcheck {

struct SequentialRun {
  const Implementation& implementation;
  std::span<const BoundCall> calls;
  /// By operation: it is known to wait at times, so a runner need not be patient with it.
  const std::vector<bool>& can_wait;
  /// Makes the calls once more, on a second instance, after the first is destroyed.
  bool is_repeated = false;
  /// If it is given, a runner that can tell adds the indices of the calls that failed without writing anything.
  std::vector<std::size_t>* idle_calls = nullptr;
};

/// Gives an answer for each call, up to and including one that `blocks` or is `anything`.
using SequentialRunner = std::function<std::vector<Answer>(const SequentialRun&)>;

/// For instrumented code, in an engine of its own.
std::vector<Answer> run_in_simulator(const SequentialRun& run);
/// For other code. A call that takes too long is jumped out of.
std::vector<Answer> run_natively(const SequentialRun& run);

class SequentialAnswers {
 public:
  /// The sequence of calls that leads to it from `root`. A call that blocks or is idle leaves the state as it was,
  /// which makes the tree far smaller.
  using State = std::uint32_t;
  static constexpr State root = 0;
  struct Reply {
    State next;
    Answer answer;
  };

  /// Tries some sequences, to see which operations can wait. Throws `Error` if one never finishes or, with
  /// `must_be_deterministic`, if the same calls get other answers.
  SequentialAnswers(const ObjectDefinition& object, const Implementation& implementation, SequentialRunner runner,
                    bool must_be_deterministic);

  /// `likely_next` are calls that may well be asked for next, and are run along with this one.
  Reply reply(State state, BoundCall call, std::span<const BoundCall> likely_next = {});
  /// Whether the call waits for something that another call could bring about. Otherwise it returns, or the whole
  /// object is stuck.
  bool waits(State state, BoundCall call);

  [[nodiscard]] bool can_wait(std::size_t operation) const { return can_wait_[operation]; }
  [[nodiscard]] bool has_waiting_operations() const;
  /// How many sequences have been run.
  [[nodiscard]] std::uint64_t runs() const { return runs_; }
  /// Forgets everything if it has grown large, which invalidates states.
  void trim();

 private:
  struct Node {
    State parent = root;
    BoundCall call;
    Answer answer;
    bool is_idle = false;
  };

  /// The entry of `children_` for that call in that state. It is `root` if the call has not been run there.
  State& child_of(State parent, BoundCall call);
  void probe();
  void require_determinism(std::span<const BoundCall> calls);
  State add(State parent, BoundCall call, Answer answer);
  [[nodiscard]] std::vector<BoundCall> calls_to(State state) const;
  [[nodiscard]] std::string describe(std::span<const BoundCall> calls) const;
  [[noreturn]] void reject_nondeterminism(std::span<const BoundCall> calls, Answer first, Answer second) const;

  const ObjectDefinition& object_;
  const Implementation& implementation_;
  SequentialRunner runner_;
  bool must_be_deterministic_;
  std::vector<Node> nodes_{1};
  /// An open hash table, at most half full. It is the hottest part of judging, and too slow as a map of nodes.
  std::vector<State> children_ = std::vector<State>(1024);
  std::vector<bool> can_wait_;
  std::uint64_t runs_ = 0;
};

}  // namespace slotcheck
