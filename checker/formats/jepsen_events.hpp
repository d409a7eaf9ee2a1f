#pragma once

#include <map>
#include <span>
#include <string_view>

#include <slotcheck/checker/formats/edn.hpp>
#include <slotcheck/checker/formats/operation_names.hpp>
#include <slotcheck/checker/history.hpp>

namespace slotcheck {

struct JepsenEvent {
  LineNumber line = 0;
  const EdnForm* process = nullptr;
  const EdnForm* type = nullptr;
  const EdnForm* function = nullptr;
  const EdnForm* value = nullptr;
  const EdnForm* key = nullptr;
  /// Whether an element was added, removed or found.
  const EdnForm* result = nullptr;
};

/// Whether the text is the keyword `:name`. In JSON it has no colon.
bool is_keyword(std::string_view text, std::string_view name);

/// Pairs invocations with their completions. The order of the events is the clock. Throws `HistoryError`.
class JepsenEvents {
 public:
  explicit JepsenEvents(History& history) : history_(history) {}

  void add(const JepsenEvent& event);
  /// An event, or the initial value, as the keys and values of a map in turn.
  void add_map(std::span<const EdnForm> items, LineNumber line);
  /// Operations that are still open never returned.
  void finish();

 private:
  /// What an event says of its operation, whichever way it is written.
  struct Call {
    const OperationName* name;
    const EdnForm* key;
    const EdnForm* value;
    bool has_key_in_value;
    const EdnForm* result = nullptr;
  };

  Call call_in(const JepsenEvent& event);
  void invoke(const JepsenEvent& event, ProcessId process);
  void complete(const JepsenEvent& event, ProcessId process);
  void take_result(const Call& call, Operation& operation, LineNumber line);
  void take_value(const Call& call, Operation& operation, LineNumber line);
  void complete_drain(const JepsenEvent& event, Operation drain);
  void add_unfinished(const Operation& operation);
  Value value_of(const EdnForm& form, LineNumber line);

  History& history_;
  std::map<ProcessId, Operation> open_;
  Time clock_ = 0;
  /// Then a read that returns a list is of a whole set.
  bool has_seen_add_ = false;
  std::vector<Operation> unfinished_drains_;
  std::int64_t drained_ = 0;
  /// The first read that returned a pair although it had not asked for a key.
  LineNumber doubtful_pair_ = 0;
};

}  // namespace slotcheck
