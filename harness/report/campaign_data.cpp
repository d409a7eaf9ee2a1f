// JSON, JUnit XML and SARIF.
#include <fmt/format.h>

#include <map>

#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/report/campaign_report.hpp>
#include <slotcheck/harness/report/sarif.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::campaign {
namespace {

std::vector<Json> json_of(const std::vector<ReportedFinding>& findings, const Summary& summary,
                          const std::string& program) {
  std::vector<Json> items;
  for (const ReportedFinding& finding : findings) {
    Json& item = items.emplace_back(Json::object());
    item.add("impl", finding.key.scenario)
        .add("model", name_of(finding.key.model))
        .add("violations", PropertySet{finding.key.property});
    item.add("site", finding.key.site)
        .add("token", finding.token)
        .add("expected", finding.is_expected)
        .add("status", finding.status);
    item.add("count", finding.count)
        .add("explanation", finding.sentence)
        .add("command", command_for(finding, summary, program));
    if (finding.seed) item.add("seed", std::to_string(*finding.seed));
  }
  return items;
}

class JunitSuite {
 public:
  /// `problem` is "failure", "error" or "skipped"; empty for a test that passed.
  void add(const std::string& group, std::string_view name, const std::string& problem, const std::string& message,
           const std::vector<std::string>& lines) {
    ++counts_["test"];
    ++counts_[problem];
    std::string body;
    for (const std::string& line : lines) body += markup_escaped(line) + '\n';
    cases_ += fmt::format(R"(    <testcase classname="{}" name="{}">)", markup_escaped(group), markup_escaped(name));
    if (!problem.empty()) {
      cases_ += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", problem, markup_escaped(message), body);
    } else if (!body.empty()) {
      cases_ += "<system-out>" + body + "</system-out>";
    }
    cases_ += "</testcase>\n";
  }

  std::string xml(Seconds time) {
    return fmt::format(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
        R"(  <testsuite name="slotcheck" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}">)"
        "\n{}  </testsuite>\n</testsuites>\n",
        counts_["test"], counts_["failure"], counts_["error"], counts_["skipped"], time.count(), cases_);
  }

 private:
  std::map<std::string, std::size_t> counts_;
  std::string cases_;
};

}  // namespace

std::string sarif_report(const Summary& summary, const std::string& program) {
  SarifLog log;
  for (const ReportedFinding& finding : summary.findings) {
    const std::string command = command_for(finding, summary, program);
    try {
      log.add(tell(find_scenario(finding.key.scenario), parse_token(finding.token)), command, !finding.is_expected);
    } catch (const Error&) {
      // It has no token, or this program lacks its code.
      log.add(finding.key.property, fmt::format("{}. {} {}", title_of(finding, summary), finding.sentence, command),
              !finding.is_expected);
    }
  }
  for (const StressSummary& run : summary.stress) {
    if (!run.measurement.violations.empty())
      log.add(run.measurement.violations.first(), describe(run), !run.is_expected);
  }
  return log.text();
}

std::string json_report(const Summary& summary, const std::string& program) {
  std::vector<Json> findings = json_of(summary.findings, summary, program);
  std::vector<Json> stress;
  for (const StressSummary& run : summary.stress) {
    run.measurement.add_to(stress.emplace_back(Json::object()));
    if (run.measurement.violations.empty()) continue;
    // Real threads cannot be replayed, so there is no token.
    findings.push_back(Json(stress.back()).add("model", "native").add("token", "").add("expected", run.is_expected));
  }
  std::vector<Json> cells;
  for (const CellSummary& cell : summary.cells) {
    Verdict verdict = cell.executions == 0 ? Verdict::unknown : Verdict::pass;
    if (!cell.violations.empty()) verdict = Verdict::fail;
    cells.push_back(Json::object()
                        .add("impl", cell.scenario)
                        .add("model", name_of(cell.model))
                        .add("verdict", name_of(verdict))
                        .add("violations", cell.violations)
                        .add("expected_verdict", name_of(cell.expected))
                        .add("executions", cell.executions)
                        .add("known_bug_missing", cell.is_missing_known_bug)
                        .add("proved", cell.proved.empty() ? std::nullopt : std::optional(cell.proved)));
  }
  std::vector<std::string> seeds;
  for (const std::uint64_t seed : summary.seeds) seeds.push_back(std::to_string(seed));

  const CurvePoint& total = summary.curve.back();
  Json result = Json::object();
  result.add("executions", total.executions)
      .add("findings", findings)
      .add("fixed", json_of(summary.fixed, summary, program))
      .add("cells", cells)
      .add("stress", stress);
  result.add("as_expected", !summary.differs_from_expected())
      .add("behaviours", total.behaviours)
      .add("seconds", total.elapsed.count())
      .add("seeds", seeds);
  result.add("shards", summary.shard_count)
      .add("missing_shards", summary.missing_shards)
      .add("unfinished_shards", summary.unfinished_shards);
  return result.add("architectures", summary.architectures).add("warnings", warnings_so_far()).text() + '\n';
}

std::string junit_report(const Summary& summary, const std::string& program) {
  JunitSuite suite;
  for (const CellSummary& cell : summary.cells) {
    std::vector<std::string> lines;
    for (const ReportedFinding& finding : summary.findings) {
      if (finding.key.scenario == cell.scenario && finding.key.model == cell.model)
        lines.insert(lines.end(),
                     {title_of(finding, summary), finding.sentence, command_for(finding, summary, program)});
    }
    if (cell.has_unexpected_failure() || cell.is_missing_known_bug) {
      suite.add(cell.scenario, name_of(cell.model), "failure",
                cell.is_missing_known_bug ? "a known bug was not found" : joined(cell.violations), lines);
    } else {
      suite.add(cell.scenario, name_of(cell.model), cell.executions == 0 ? "skipped" : "", "no execution was run",
                lines);
    }
  }
  for (const StressSummary& run : summary.stress) {
    suite.add(run.measurement.scenario, "real threads on " + run.measurement.machine.label(),
              run.has_unexpected_failure() ? "failure" : "", joined(run.measurement.violations), {describe(run)});
  }
  if (!summary.is_whole())
    suite.add("campaign", "complete", "error", "shards are missing or unfinished", headlines(summary));
  return suite.xml(summary.curve.back().elapsed);
}

}  // namespace slotcheck::campaign
