#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/checker/read_history.hpp>
#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

std::string level_sentence(Level level) {
  switch (level) {
    case Level::none:
      return "With one writer: it meets none of Lamport's levels, not even safe.";
    case Level::safe:
      return "With one writer: it is safe, but neither regular nor atomic.";
    case Level::regular:
      return "With one writer: it is regular, but not atomic.";
    default:
      return "With one writer: it is atomic.";
  }
}

Table witness_table(const History& history, const CheckResult& result) {
  std::vector<Operation> operations;
  for (const std::size_t at : result.witness) operations.push_back(history.operations()[at]);
  std::stable_sort(operations.begin(), operations.end(),
                   [](const Operation& left, const Operation& right) { return left.call < right.call; });
  Table table;
  for (const Operation& operation : operations) {
    table.rows.push_back({fmt::format("line {}", operation.line), "process " + history.describe(operation.process),
                          history.describe(operation) + (operation.is_pending() ? ", never returned" : "")});
  }
  return table;
}

class FileChecker {
 public:
  explicit FileChecker(const Arguments& arguments)
      : arguments_(arguments), rules_(arguments.rules()), time_(arguments.budget().time) {
    if (const std::optional<std::string> size = arguments.text("memory"))
      options_.limits.memory_bytes = parse_bytes("--memory", *size);
    if (const std::optional<std::string> name = arguments.text("spec"))
      options_.specification = parse_name(all_specifications, "specification", *name);
  }

  /// The time limit is for each file.
  ExitStatus check_file(const std::string& file) {
    if (time_)
      options_.limits.deadline =
          std::chrono::steady_clock::now() + std::chrono::duration_cast<std::chrono::nanoseconds>(*time_);
    History history;
    CheckResult result;
    try {
      history = read_history_file(file, options_.limits);
      if (rules_.realtime) history.judging.wanted.add(Property::realtime);
      if (!rules_.only.empty()) history.judging.wanted = rules_.only;
      result = check(history, options_);
    } catch (const HistoryError& error) {
      report_error(file, error.line(), error.what());
      return ExitStatus::bad_input;
    } catch (const LimitReached& limit) {
      result = {
          Verdict::unknown, {}, {}, fmt::format("Undecided: {} while the file was being read.", limit.what()), {}, {}};
    } catch (const std::bad_alloc&) {
      result = {Verdict::unknown, {}, {}, "Undecided: the machine ran out of memory.", {}, {}};
    }
    report(file, std::move(history), result);
    return exit_status_of(result.verdict);
  }

  [[nodiscard]] const std::string& html() const { return html_; }

 private:
  void report_error(const std::string& file, LineNumber line, const std::string& cause) {
    const std::string message = fmt::format("{}{}: {}", file, line == 0 ? "" : fmt::format(":{}", line), cause);
    complain(message);
    html_ += element("h2", file) + element("p", message, "fail");
    if (!arguments_.has("json")) return;
    print_json(Json::object()
                   .add("file", file)
                   .add("verdict", name_of(Verdict::unknown))
                   .add("violations", PropertySet{})
                   .add("operations", 0)
                   .add("error", cause)
                   .add("line", line));
  }

  void report(const std::string& file, History history, const CheckResult& result) {
    const std::size_t operations = history.operations().size() + history.dropped_operations;
    const std::string verdict =
        result.verdict == Verdict::fail ? "FAIL " + joined(result.violations) : std::string(name_of(result.verdict));
    const std::string title = fmt::format("{}: {} ({}{})", file, verdict, counted(operations, "operation"),
                                          result.specification > Specification::atomic_register
                                              ? fmt::format(" of a {}", name_of(*result.specification))
                                              : "");
    std::vector<std::string> lines;
    if (!result.explanation.empty()) lines.push_back(result.explanation);
    if (result.level) lines.push_back(level_sentence(*result.level));
    Json json = Json::object();
    json.add("file", file)
        .add("verdict", name_of(result.verdict))
        .add("violations", result.violations)
        .add("operations", operations);
    if (result.verdict == Verdict::pass) note_lone_property(rules_, lines, json);

    for (const std::string& warning : history.warnings) warn(fmt::format("{}: {}", file, warning));
    if (arguments_.has("json")) {
      json.add("warnings", history.warnings);
      if (result.verdict == Verdict::fail) json.add("witness", witness_lines(history, result));
      if (!result.explanation.empty()) json.add("explanation", result.explanation);
      if (result.specification) json.add("spec", name_of(*result.specification));
      if (result.level) json.add("level", name_of(*result.level));
      print_json(json.add("algorithm", name_of(result.algorithm)));
    } else {
      print_line(title);
      for (const std::string& line : lines) print_line("  " + line);
      print(witness_table(history, result).as_text("    "));
    }
    if (!arguments_.has("html")) return;
    html_ += element("h2", title);
    for (const std::string& line : lines) html_ += element("p", line);
    for (const std::string& warning : history.warnings) html_ += element("p", "Warning: " + warning, "fail");
    html_ += timeline_html({std::move(history), result.witness});
  }

  const Arguments& arguments_;
  Rules rules_;
  std::optional<Seconds> time_;
  CheckOptions options_;
  std::string html_;
};

}  // namespace

ExitStatus check_command(const Arguments& arguments) {
  FileChecker checker(arguments);
  std::set<ExitStatus> statuses;
  for (const std::string& file : arguments.operands) statuses.insert(checker.check_file(file));
  if (const std::optional<std::string> path = arguments.text("html"))
    write_text_file(*path, html_page("slotcheck check", checker.html()));
  for (const ExitStatus status : {ExitStatus::bad_input, ExitStatus::violation, ExitStatus::undecided}) {
    if (statuses.contains(status)) return status;
  }
  return ExitStatus::no_violation;
}

}  // namespace slotcheck::cli
