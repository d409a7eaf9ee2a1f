// What all scenarios of compiled code have in common, be they registers or whole programs.
#pragma once

#include <functional>
#include <memory>

#include <slotcheck/harness/scenario/scenario.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/runtime/mode.hpp>

namespace slotcheck {

/// The version of the tokens that compiled code gets.
inline constexpr unsigned compiled_token_version = 2;

/// The innermost line of the site that is not in a library.
SiteInfo source_of(Site site);

/// As in "&counter", if the word is an address that has a name.
std::optional<std::string> pointer_name(Word word);

/// Puts the names and types of the debug information in place of offsets and words, wherever it has them.
Naming named_by_source(Naming plain);

/// While it lives, the sites of all compiled code have the calls that led to them.
class WithCallPaths {
 public:
  WithCallPaths();
  ~WithCallPaths();
  WithCallPaths(const WithCallPaths&) = delete;
  WithCallPaths& operator=(const WithCallPaths&) = delete;
};

/// Half of all seeds reuse no freed block.
Reuse reuse_for_seed(std::uint64_t seed);

/// Searches in the plainest mode first, and then in each other that some execution has asked for.
std::unique_ptr<SearchPlan> plan_search_in_modes(RuntimeMode first,
                                                 std::function<std::unique_ptr<SearchPlan>(RuntimeMode)> plan_for);

/// Puts the steps of library calls and a deadlock into words, and marks the steps that are trivial.
void narrate_compiled_code(Story& story, const Engine& engine);

}  // namespace slotcheck
