#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include <slotcheck/harness/litmus/test.hpp>
#include <slotcheck/harness/support/budget.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck::litmus {

enum class Search : std::uint8_t {
  /// Every interleaving, and every store that has been made for each load. It has no load buffering.
  full,
  /// Each execution graph once, as in `explore`.
  reduced
};

/// The full search, unless the test is too large for it to be quick, or the model has load buffering.
Search usual_search_for(const Test& test, Model model);

struct FinalStates {
  /// Each state, and whether it meets the test's condition.
  std::map<std::string, bool> states;
  /// Under `cpp`, some execution has a data race, so the program's behaviour is undefined.
  bool has_race = false;
  bool is_complete = true;
  /// One reason for not being complete.
  bool has_missed_late_loads = false;
  bool has_cut_loops = false;
  /// The executions that meet the condition, and those that do not. Only the reduced search counts each once.
  std::uint64_t meeting = 0;
  std::uint64_t others = 0;

  /// As herd7 says it: "Never", "Sometimes" or "Always".
  [[nodiscard]] std::string_view observation() const;
  /// herd7's "Ok".
  [[nodiscard]] bool satisfies(Quantifier quantifier) const;
};

FinalStates final_states(const Test& test, Model model, Search search, const Budget& budget = {});

}  // namespace slotcheck::litmus
