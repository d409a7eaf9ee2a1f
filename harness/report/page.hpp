// Self-contained HTML. Every function here escapes the text that it is given, save arguments named `html`.
#pragma once

#include <cstddef>
#include <string>

#include <slotcheck/harness/scenario/story.hpp>

namespace slotcheck {

std::string html_page(const std::string& title, const std::string& html);
/// As in `<p class="soft">text</p>`.
std::string element(const std::string& tag, const std::string& text, const std::string& style = "");
std::string folded(const std::string& summary, const std::string& html, bool is_open);

/// A lane for each process, with reads-from arrows. Of a long history it shows the witness and what is near it.
/// Each of a simulated run's `steps` gets a cursor.
std::string timeline_html(const RunHistory& run, std::size_t steps = 0);

/// The sentences, the timeline, and the steps beside the state of memory.
std::string story_html(const Story& story, const std::string& replay_command);

}  // namespace slotcheck
