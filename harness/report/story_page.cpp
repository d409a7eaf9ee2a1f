#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/report/story_report.hpp>
#include <slotcheck/harness/support/source_text.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

/// Shown while the number of steps taken is at least `from` and less than `to`.
std::string shown_during(std::size_t from, std::size_t to, const std::string& text, const char* style) {
  return fmt::format(R"(<span class="{}" data-from="{}" data-to="{}" hidden>{}</span>)", style, from, to,
                     markup_escaped(text));
}

/// What page.js draws to the step, as words of the form KIND:FROM_STEP.
std::string arrows_to(const Story& story, const StoryStep& step) {
  std::string arrows;
  if (step.read && step.source && *step.source < story.steps.size() &&
      story.steps[*step.source].thread != step.thread && step.source != step.synchronised_with)
    arrows += fmt::format(" reads-from:{}", *step.source + 1);
  if (step.synchronised_with) arrows += fmt::format(" happens-before:{}", *step.synchronised_with + 1);
  if (step.overtaken_by) arrows += fmt::format(" overtakes:{}", *step.overtaken_by + 1);
  return arrows;
}

std::string steps_html(const Story& story, const std::vector<std::string>& files) {
  std::string html = R"(<div class="steps"><table><tr><th>step</th>)";
  for (const auto& thread : story.threads) html += element("th", thread.title);
  html += "<th>source</th></tr>\n";
  for (std::size_t at = 0; at < story.steps.size(); ++at) {
    const StoryStep& step = story.steps[at];
    const auto file = std::ranges::find(files, step.site.file);
    const bool is_minor = step.is_folded || (step.is_trivial && step.note.empty());
    html +=
        fmt::format(R"(<tr data-step="{0}" data-arrows="{1}" data-source="{2}:{3}"{4}><td>{0}</td>)", at + 1,
                    arrows_to(story, step), file - files.begin(), step.site.line, is_minor ? R"( class="minor")" : "");
    for (std::size_t thread = 0; thread < story.threads.size(); ++thread) {
      const std::string text = thread == step.thread ? step.site.name + " " + step.action_with_order() : "";
      html += "<td>" + (text.empty() ? "" : element("span", text, "deed")) +
              (thread == step.thread && !step.note.empty() ? element("div", step.note, "note") : "") + "</td>";
    }
    html += element("td", step.site.place(), "soft") + "</tr>\n";
  }
  return html + "</table></div>\n";
}

std::vector<std::string> source_files_of(const Story& story) {
  std::vector<std::string> files;
  for (const StoryStep& step : story.steps) {
    if (!source_lines(step.site.file).empty() && std::ranges::find(files, step.site.file) == files.end())
      files.push_back(step.site.file);
  }
  return files;
}

/// Only the lines around the steps, since a page is often passed on.
std::string source_html(const Story& story, const std::vector<std::string>& files) {
  constexpr std::uint32_t context = 6;
  std::string html = R"(<div class="source">)";
  for (std::size_t file = 0; file < files.size(); ++file) {
    const std::vector<std::string>& lines = source_lines(files[file]);
    std::set<std::uint32_t> shown;
    for (const StoryStep& step : story.steps) {
      if (step.site.file != files[file]) continue;
      for (std::uint32_t line = std::max(step.site.line, context + 1) - context;
           line <= std::min<std::size_t>(step.site.line + context, lines.size()); ++line)
        shown.insert(line);
    }
    html += element("b", files[file].substr(files[file].rfind('/') + 1));
    for (const std::uint32_t line : shown) {
      html += fmt::format(R"(<div data-line="{}:{}"{}><span class="soft">{:>4} </span>{}</div>)", file, line,
                          shown.contains(line + 1) ? "" : R"( class="last")", line, markup_escaped(lines[line - 1])) +
              '\n';
    }
  }
  return files.empty() ? "" : html + "</div>\n";
}

/// A store counts as buffered for as long as some thread is seen to miss it.
std::string location_html(const Story& story, const std::string& name, const std::string& initial,
                          const std::vector<StepCount>& stores) {
  const std::size_t end = story.steps.size() + 1;
  std::vector<StepCount> in_order;
  for (const StepCount store : stores)
    in_order.insert(
        in_order.end() - static_cast<std::ptrdiff_t>(std::min(in_order.size(), story.steps[store].ignored.size())),
        store);

  std::string values;
  std::string buffered;
  std::size_t replaced_at = end;
  std::reverse(in_order.begin(), in_order.end());
  for (const std::size_t store : in_order) {
    const StoryStep& step = story.steps[store];
    const std::size_t visible_from = step.hidden_until ? *step.hidden_until + 2 : store + 1;
    values += shown_during(visible_from, replaced_at, *step.written, "value");
    replaced_at = std::min(replaced_at, visible_from);
    if (step.hidden_until)
      buffered.insert(0, shown_during(store + 1, visible_from,
                                      *step.written + " by " + story.threads[step.thread].in_sentence, "buffered"));
  }
  return fmt::format("<tr>{}<td>{}{}</td><td>{}</td></tr>\n", element("td", name),
                     shown_during(0, replaced_at, initial, "value"), values, buffered);
}

std::string memory_html(const Story& story) {
  std::map<std::string, std::vector<StepCount>> stores;
  for (StepCount at = 0; at < story.steps.size(); ++at) {
    if (story.steps[at].written) stores[story.steps[at].location].push_back(at);
  }
  std::string html =
      fmt::format(R"(<div class="memory"><table><tr><th>variable</th><th>value</th><th>{}</th></tr>)",
                  story.reproducer.rules.model == Model::x86 ? "in a store buffer" : "not yet seen by all");
  std::set<std::string> of_interest;
  for (const StoryStep& step : story.steps) {
    if (!step.is_trivial && step.deed.empty()) of_interest.insert(step.location);
  }
  for (const auto& [name, initial] : story.locations)
    if (of_interest.erase(name) != 0) html += location_html(story, name, initial, stores[name]);
  return html + "</table></div>\n";
}

}  // namespace

std::string story_html(const Story& story, const std::string& replay_command) {
  const Reproducer& reproducer = story.reproducer;
  std::string html = R"(<section class="story">)";
  if (!story.call_table.empty()) html += call_table_of(story).as_html();
  for (const auto& [property, sentence] : story.sentences) {
    html += fmt::format(R"(<p><b class="fail">{}</b>: {}</p>)", name_of(property), markup_escaped(sentence));
  }
  if (!story.cause.empty()) html += element("p", story.cause);
  if (!story.remedy.empty()) html += element("p", story.remedy);
  html += fmt::format(R"(<p class="soft">Simulated under {}{}: {}</p>)", name_of(reproducer.rules.model),
                      story.sizes.empty() ? "" : ", at " + story.sizes.describe(), element("code", replay_command));
  if (!story.output.empty()) html += element("p", "It printed:", "soft");
  for (const std::string& line : split(story.output, '\n'))
    html += line.empty() ? "" : "<div>" + element("code", line) + "</div>";
  if (story.operations) html += timeline_html(*story.operations, story.steps.size());

  // The page opens on the first step that is out of the ordinary.
  const auto noted =
      std::find_if(story.steps.begin(), story.steps.end(), [](const StoryStep& step) { return !step.note.empty(); });
  html += fmt::format(
      R"(<p class="controls"><button value="-1">back</button> <input type="range" aria-label="Step" min="0" max="{}" value="{}"> )"
      R"(<button value="1">next</button> <output></output> )"
      R"(<label><input type="checkbox"> all steps</label> <span class="reads-from">&rarr; reads from</span> )"
      R"(<span class="happens-before">&rarr; happens before</span></p>)",
      story.steps.size(), std::min(story.steps.size(), static_cast<std::size_t>(noted - story.steps.begin()) + 1));
  const std::vector<std::string> files = source_files_of(story);
  return html + R"(<div class="stepper">)" + steps_html(story, files) + R"(<div class="beside">)" +
         source_html(story, files) + memory_html(story) + "</div></div></section>\n";
}

}  // namespace slotcheck
