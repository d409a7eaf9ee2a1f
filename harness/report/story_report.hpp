#pragma once

#include <string>

#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck {

/// As in "FAIL: fourslot-acqrel breaks integrity under x86 (simulated)".
std::string headline(const std::string& scenario, Model model, Verdict verdict, PropertySet violations);
/// The steps with a column for each thread, then a sentence for each violation.
Table call_table_of(const Story& story);
enum class Detail : bool { folded, full };
std::string story_text(const Story& story, Detail detail = Detail::folded);
/// Adds `token`, `trace` and the rest of what tells of a failure.
void add_story(Json& result, const Story& story);

}  // namespace slotcheck
