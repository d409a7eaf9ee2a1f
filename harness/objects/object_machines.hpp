// An object's specification, as the search for a legal order takes it. Operations are indices into a log's calls.
#pragma once

#include <memory>
#include <string>

#include <slotcheck/checker/state_machine.hpp>
#include <slotcheck/harness/objects/call_log.hpp>

namespace slotcheck {

class ObjectMachine : public StateMachine {
 public:
  /// Goes back to the initial state. The calls will probably be tried in the order `likely`.
  virtual void reset(std::span<const LoggedCall> calls, std::span<const std::uint32_t> likely) = 0;
  /// Why the call is not legal in this state, to follow its title. As in "would return 2".
  virtual std::string objection_to(std::uint32_t call) = 0;
};

/// A call that has not returned is legal where it waits.
std::unique_ptr<ObjectMachine> sequential_machine(SequentialAnswers& answers);
std::unique_ptr<ObjectMachine> ready_made_machine(const AnalysedObject& object, ReadyMade kind);

}  // namespace slotcheck
