#include <slotcheck/harness/report/story_report.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <utility>

#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {
namespace {

/// As in "ring.c:40 in push, from 88, main.c:12". A caller in the same file has only its line.
std::string place_with_calls(const SiteInfo& site) {
  constexpr std::size_t most_callers = 2;
  std::string text = site.place() + (site.function.empty() || site.callers.empty() ? "" : " in " + site.function);
  const std::string own_file = site.place().substr(0, site.place().rfind(':') + 1);
  for (std::size_t at = 0; at < std::min(site.callers.size(), most_callers); ++at)
    text += (at == 0 ? ", from " : ", ") +
            site.callers[at].substr(site.callers[at].starts_with(own_file) ? own_file.size() : 0);
  return text;
}

class StoryTable {
 public:
  StoryTable(const Story& story, Detail detail, bool has_columns)
      : story_(story), detail_(detail), has_columns_(has_columns), open_(story.threads.size()) {
    for (const StoryStep& step : story.steps) {
      if (!is_hidden(step) && !is_folded(step)) columns_[step.thread];
    }
    std::vector<std::string>& header = table_.rows.emplace_back(1, "step");
    for (auto& [thread, column] : columns_) {
      column = header.size();
      header.push_back(story.threads[thread].title);
    }
    if (!has_columns_) header = {"step", "thread", "action"};
    header.emplace_back("source");
    for (std::size_t at = 0; at < story.steps.size(); ++at) {
      if (story.steps[at].operation) last_steps_[{story.steps[at].thread, *story.steps[at].operation}] = at;
    }
  }

  std::string text() {
    std::size_t trivial = 0;
    std::size_t folded = 0;
    std::size_t gap = 0;
    const auto close_gap = [&] {
      if (gap == 0) return;
      table_.rows.push_back({"", "... " + counted(std::exchange(gap, 0), "step")});
      last_thread_.reset();
    };
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      const StoryStep& step = story_.steps[at];
      if (is_hidden(step)) {
        ++trivial;
      } else if (is_folded(step)) {
        ++folded;
        ++gap;
      } else {
        close_gap();
        add_step(at);
      }
      add_result_if_last(at);
    }
    close_gap();
    if (story_.omitted_steps != 0)
      table_.rows.push_back({"", fmt::format("... and so on for {}", counted(story_.omitted_steps, "step"))});
    std::vector<std::string> left_out;
    if (trivial != 0) left_out.push_back(counted(trivial, "step") + " inside libraries or on data of one thread");
    if (folded != 0) left_out.push_back(counted(folded, "step") + " far from the failure");
    if (left_out.empty()) return table_.as_text("  ");
    return table_.as_text("  ") + fmt::format("  Left out: {}. --verbose shows all.\n", fmt::join(left_out, ", and "));
  }

 private:
  [[nodiscard]] bool is_hidden(const StoryStep& step) const {
    return detail_ == Detail::folded && step.is_trivial && step.note.empty();
  }
  [[nodiscard]] bool is_folded(const StoryStep& step) const { return detail_ == Detail::folded && step.is_folded; }
  std::vector<std::string>& add_row(const std::string& number, std::size_t thread, const std::string& cell) {
    std::vector<std::string>& row = table_.rows.emplace_back(has_columns_ ? columns_.at(thread) + 1 : 3);
    row.front() = fmt::format("{:>4}", number);
    if (!has_columns_ && std::exchange(last_thread_, thread) != thread) row[1] = story_.threads[thread].title;
    row.back() = cell;
    return row;
  }

  void add_step(std::size_t at) {
    const StoryStep& step = story_.steps[at];
    if (step.operation && std::exchange(open_[step.thread], step.operation) != step.operation) {
      add_row("", step.thread, story_.calls.at({step.thread, *step.operation}).title);
    }
    const std::string site = step.site.name.empty() ? "" : fmt::format("{:<3} ", step.site.name);
    std::vector<std::string>& row =
        add_row(std::to_string(at + 1), step.thread, (step.operation ? "  " : "") + site + step.action_with_order());
    row.resize(table_.rows.front().size() - 1);
    row.push_back(place_with_calls(step.site));
    if (!step.note.empty()) add_row("", step.thread, "  ^ " + step.note);
  }

  void add_result_if_last(std::size_t at) {
    const StoryStep& step = story_.steps[at];
    if (!step.operation || open_[step.thread] != step.operation || last_steps_[{step.thread, *step.operation}] != at)
      return;
    if (const std::optional<std::string> result = story_.calls.at({step.thread, *step.operation}).result)
      add_row("", step.thread, "returns " + *result);
  }

  const Story& story_;
  Detail detail_;
  bool has_columns_;
  Table table_;
  std::optional<std::size_t> last_thread_;
  /// By thread, for those that have a step to show.
  std::map<std::size_t, std::size_t> columns_;
  std::vector<std::optional<std::uint32_t>> open_;
  std::map<std::pair<std::size_t, std::uint32_t>, std::size_t> last_steps_;
};

/// A column for each thread, if that fits a terminal.
std::string steps_text(const Story& story, Detail detail) {
  constexpr std::size_t widest_header = 104;
  constexpr std::size_t most_columns = 8;
  const std::string text = story.threads.size() <= most_columns ? StoryTable(story, detail, true).text() : "";
  return !text.empty() && text.find('\n') <= widest_header ? text : StoryTable(story, detail, false).text();
}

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
  if (!step.site.function.empty()) item.add("function", step.site.function);
  if (!step.site.callers.empty()) item.add("called_from", step.site.callers);
  if (step.synchronised_with) item.add("synchronised_with", *step.synchronised_with + 1);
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

std::string story_text(const Story& story, Detail detail) {
  std::string text = story.call_table.empty() ? "" : call_table_of(story).as_text("  ") + hand_off_legend(story) + '\n';
  for (const auto& [property, sentence] : story.sentences)
    text += fmt::format("{}: {}\n", name_of(property), printable(sentence));
  if (!story.cause.empty()) text += printable(story.cause) + '\n';
  if (!story.remedy.empty()) text += printable(story.remedy) + '\n';
  text += story.steps.empty() ? "\nIt fails on one thread, before any step that another could see.\n"
                              : '\n' + steps_text(story, detail);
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
  if (!story.cause.empty()) result.add("cause", story.cause);
  if (!story.remedy.empty()) result.add("remedy", story.remedy);
  if (!story.output.empty()) result.add("output", story.output);
  result.add("trace", trace);
}

}  // namespace slotcheck
