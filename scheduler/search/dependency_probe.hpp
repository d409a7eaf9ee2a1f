// Finds the dependencies of code that declares none, so that no late load can justify its own value.
//
// The execution is run again with every load given the value that it had, except one. A store of that load's thread
// that then writes something else depends on the load. If the thread takes another path or uses another address, all
// its later stores do, as on ARM. A dependency that no other value shows is one that a compiler could have removed.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

class DependencyProbe {
 public:
  /// Runs the program with a trace, and returns a name for each location that stands for its address.
  using Runner = std::function<std::vector<std::string>(Chooser&)>;

  /// The engine has just ended an execution whose late loads were all answered.
  /// Code that is not `is_guarded` by hooks would damage the simulator with an index that it never meant to have.
  DependencyProbe(Engine& engine, Runner runner, bool is_guarded);

  /// Runs the engine several times.
  void find_dependencies();
  /// Once the engine has repeated the execution: whether the dependencies forbid it.
  bool closes_cycle();

 private:
  /// The values to pretend, by step.
  using Changes = std::map<StepCount, Word>;
  struct Run {
    Trace trace;
    std::vector<std::string> locations;
  };
  class Pretender;

  [[nodiscard]] std::vector<Word> other_values_for(const Step& load) const;
  Run run_with(const Changes& changes);
  void note_differences(const Changes& changes, bool only_unexplained);

  Engine& engine_;
  Runner runner_;
  bool is_guarded_;
  /// Up to the last answer.
  Trace steps_;
  /// The loads that may lie on a cycle, by step, with other values for each.
  std::map<StepCount, std::vector<Word>> loads_;
  Run unchanged_;
  /// By the step of a store. Loads too are given by step here.
  std::map<StepCount, Dependencies> found_;
};

}  // namespace slotcheck
