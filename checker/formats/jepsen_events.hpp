#pragma once

#include <map>

#include <slotcheck/checker/formats/edn.hpp>
#include <slotcheck/checker/history.hpp>

namespace slotcheck {

struct JepsenEvent {
  LineNumber line = 0;
  const EdnForm* process = nullptr;
  const EdnForm* type = nullptr;
  const EdnForm* function = nullptr;
  const EdnForm* value = nullptr;
  const EdnForm* key = nullptr;
};

/// Pairs invocations with their completions. The order of the events is the clock. Throws `HistoryError`.
class JepsenEvents {
 public:
  explicit JepsenEvents(History& history) : history_(history) {}

  void add(const JepsenEvent& event);
  /// Operations that are still open never returned.
  void finish();

 private:
  void invoke(const JepsenEvent& event, ProcessId process);
  void complete(const JepsenEvent& event, ProcessId process);
  void take_arguments(const JepsenEvent& event, Operation& operation);
  Value value_of(const EdnForm& form, LineNumber line);

  History& history_;
  std::map<ProcessId, Operation> open_;
  Time clock_ = 0;
};

}  // namespace slotcheck
