// Self-contained HTML. Every function here escapes the text that it is given, save arguments named `html`.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/harness/analysis/story.hpp>

namespace slotcheck {

std::string html_page(const std::string& title, const std::string& html);
/// As in `<p class="soft">text</p>`.
std::string element(const std::string& tag, const std::string& text, const std::string& style = "");
std::string folded(const std::string& summary, const std::string& html, bool is_open);

struct Timeline {
  const History& history;
  std::vector<std::size_t> witness;
  /// Names the lanes and values as a run of this workload does. Null for a history from elsewhere.
  const Workload* workload = nullptr;
  /// For a simulated run: the number of steps, each of which gets a cursor.
  std::size_t steps = 0;
  /// Reads-from that the values cannot show: a write, and a torn read that took a word of it.
  std::vector<std::pair<const Operation*, const Operation*>> partial_reads{};
};

/// A lane for each process, with reads-from arrows. Of a long history it shows the witness and what is near it.
std::string timeline_html(const Timeline& timeline);

/// The sentences, the timeline, and the steps beside the state of memory.
std::string story_html(const Story& story, const std::string& replay_command);

}  // namespace slotcheck
