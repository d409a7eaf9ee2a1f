#include <slotcheck/harness/report/story_report.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <utility>

#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

class StoryTable {
 public:
  explicit StoryTable(const Story& story) : story_(story), open_(story.threads.size()) {
    std::vector<std::string>& header = table_.rows.emplace_back(1, "step");
    for (const ThreadName& thread : story.threads) header.push_back(thread.title);
    if (!has_columns()) header = {"step", "thread", "action"};
    header.emplace_back("source");
    for (std::size_t at = 0; at < story.steps.size(); ++at) {
      if (story.steps[at].operation) last_steps_[{story.steps[at].thread, *story.steps[at].operation}] = at;
    }
  }

  std::string text() {
    // The middle of a long run of one thread is more of the same.
    constexpr std::size_t shown_at_each_end = 24;
    constexpr std::size_t most_shown_without_operations = 200;
    std::vector<std::size_t> steps;
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      if (!story_.steps[at].is_trivial || !story_.steps[at].note.empty()) steps.push_back(at);
    }
    const std::size_t trivial = story_.steps.size() - steps.size();
    if (!story_.operations && steps.size() > most_shown_without_operations) {
      table_.rows.push_back({"", fmt::format("... {} (--json lists them all)",
                                             counted(steps.size() - most_shown_without_operations, "earlier step"))});
      steps.erase(steps.begin(), steps.end() - most_shown_without_operations);
    }
    const auto thread_at = [&](std::size_t at) { return story_.steps[steps[at]].thread; };
    for (std::size_t first = 0, end = 0; first < steps.size(); first = end) {
      while (end < steps.size() && thread_at(end) == thread_at(first)) ++end;
      const std::size_t folded = end - first > 3 * shown_at_each_end ? end - first - 2 * shown_at_each_end : 0;
      for (std::size_t at = first; at < end; ++at) {
        if (folded != 0 && at == first + shown_at_each_end) {
          add_row("", thread_at(at), fmt::format("... {} (--json lists them all)", counted(folded, "more step")));
          at += folded;
        }
        add_step(steps[at]);
      }
    }
    if (story_.omitted_steps != 0)
      table_.rows.push_back({"", fmt::format("... and so on for {}", counted(story_.omitted_steps, "step"))});
    if (trivial == 0) return table_.as_text("  ");
    return table_.as_text("  ") +
           fmt::format("  Left out: {} inside libraries or on data of one thread.\n", counted(trivial, "step"));
  }

 private:
  /// More than a few columns would not fit a terminal.
  [[nodiscard]] bool has_columns() const { return story_.threads.size() <= (story_.operations ? 4U : 3U); }

  std::vector<std::string>& add_row(const std::string& number, std::size_t thread, const std::string& cell) {
    std::vector<std::string>& row = table_.rows.emplace_back(has_columns() ? thread + 2 : 3);
    row.front() = fmt::format("{:>4}", number);
    if (!has_columns()) row[1] = story_.threads[thread].title;
    row.back() = cell;
    return row;
  }

  void add_step(std::size_t at) {
    const StoryStep& step = story_.steps[at];
    if (step.operation && std::exchange(open_[step.thread], step.operation) != step.operation) {
      add_row("", step.thread, story_.calls.at({step.thread, *step.operation}).title);
    }
    const std::string site = step.site.name.empty() ? "" : fmt::format("{:<3} ", step.site.name);
    const std::string order =
        step.order == Order::plain || !step.deed.empty() ? "" : fmt::format(" ({})", name_of(step.order));
    std::vector<std::string>& row =
        add_row(std::to_string(at + 1), step.thread, (step.operation ? "  " : "") + site + step.action() + order);
    row.resize(table_.rows.front().size() - 1);
    row.push_back(step.site.place());
    if (!step.note.empty()) add_row("", step.thread, "  ^ " + step.note);
    if (!step.operation || last_steps_[{step.thread, *step.operation}] != at) return;
    if (const std::optional<std::string> result = story_.calls.at({step.thread, *step.operation}).result)
      add_row("", step.thread, "returns " + *result);
  }

  const Story& story_;
  Table table_;
  std::vector<std::optional<std::uint32_t>> open_;
  std::map<std::pair<std::size_t, std::uint32_t>, std::size_t> last_steps_;
};

std::string indented_output(std::string_view output) {
  constexpr std::size_t most_lines = 40;
  if (output.ends_with('\n')) output.remove_suffix(1);
  const std::vector<std::string> lines = split(output, '\n');
  const std::size_t skipped = lines.size() - std::min(lines.size(), most_lines);
  std::string text =
      skipped == 0 ? "" : fmt::format("  ... {} (--json has them all)\n", counted(skipped, "earlier line"));
  for (std::size_t at = skipped; at < lines.size(); ++at) text += "  " + printable(lines[at]) + '\n';
  return text;
}

Json json_of(const Story& story, std::size_t at) {
  const StoryStep& step = story.steps[at];
  Json item = Json::object();
  item.add("step", at + 1).add("thread", story.threads[step.thread].title).add("operation", step.operation);
  item.add("site", step.site.label()).add("file", step.site.file).add("line", step.site.line);
  item.add("kind", name_of(step.kind)).add("order", name_of(step.order)).add("location", step.location);
  if (step.read) item.add("read", *step.read).add("reads_from", step.source ? *step.source + 1 : 0);
  if (step.written) item.add("written", *step.written);
  std::vector<StepCount> missed = step.ignored;
  for (StepCount& store : missed) ++store;
  if (!missed.empty()) item.add("missed", missed);
  if (step.overtaken_by) item.add("overtaken_by", *step.overtaken_by + 1);
  if (!step.deed.empty()) item.add("action", step.deed);
  if (!step.note.empty()) item.add("note", step.note);
  return item;
}

std::string hand_off_legend(const Story& story) {
  const bool has_hand_off =
      std::ranges::any_of(story.steps, [](const StoryStep& step) { return step.site.name == "hand-off"; });
  return has_hand_off ? "  A thread announces its finished calls with a release (->), and another acquires that (<-).\n"
                      : "";
}

}  // namespace

Table call_table_of(const Story& story) {
  Table table{story.call_table};
  std::vector<std::string>& header = *table.rows.emplace(table.rows.begin());
  for (std::size_t thread = 0; thread < story.call_table.front().size(); ++thread)
    header.push_back(story.threads[thread].title);
  return table;
}

std::string headline(const std::string& scenario, Model model, Verdict verdict, PropertySet violations) {
  if (verdict != Verdict::fail)
    return fmt::format("{}: {} under {} (simulated)", name_of(verdict), scenario, name_of(model));
  return fmt::format("FAIL: {} breaks {} under {} (simulated)", scenario, joined(violations), name_of(model));
}

std::string story_text(const Story& story) {
  std::string text = story.call_table.empty() ? "" : call_table_of(story).as_text("  ") + hand_off_legend(story) + '\n';
  for (const auto& [property, sentence] : story.sentences)
    text += fmt::format("{}: {}\n", name_of(property), printable(sentence));
  if (!story.remedy.empty()) text += printable(story.remedy) + '\n';
  text += story.steps.empty() ? "\nIt fails on one thread, before any step that another could see.\n"
                              : '\n' + StoryTable(story).text();
  if (!story.output.empty()) text += "\nIt printed:\n" + indented_output(story.output);
  return text;
}

void add_story(Json& result, const Story& story) {
  std::vector<Json> trace;
  trace.reserve(story.steps.size());
  for (std::size_t at = 0; at < story.steps.size(); ++at) trace.push_back(json_of(story, at));
  result.add("token", story.token)
      .add("explanation", story.sentences.at(story.reproducer.property))
      .add("site", story.site);
  story.sizes.add_to(result);
  if (story.omitted_steps != 0) result.add("omitted_steps", story.omitted_steps);
  if (!story.call_table.empty()) result.add("calls", call_table_of(story).rows);
  if (!story.remedy.empty()) result.add("remedy", story.remedy);
  if (!story.output.empty()) result.add("output", story.output);
  result.add("trace", trace);
}

}  // namespace slotcheck
