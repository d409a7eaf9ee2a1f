// Changes of memory orders, as `repair` and `weaken` show them.
#pragma once

#include <string>

#include <slotcheck/harness/analysis/repair.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck {

/// How far the check went, to follow "It". As in "passes every execution of 3 writes x 3 reads x 2 words".
std::string extent_of(const Trial& trial);
/// For each change, its place and what to do, and under that the line of source.
std::string changes_text(const Proposal& proposal);

std::vector<Json> changes_json(const Proposal& proposal);
Json json_of(const Trial& trial);

}  // namespace slotcheck
