#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include <slotcheck/harness/report/campaign_report.hpp>
#include <slotcheck/harness/scenario/token.hpp>

namespace slotcheck::campaign {
namespace {

/// As `--shard` spells them, since a bare number would read as a count.
std::string shard_list(const std::vector<std::uint32_t>& shards, std::uint32_t count) {
  std::string text;
  for (const std::uint32_t shard : shards) text += fmt::format("{}{}/{}", text.empty() ? "" : ", ", shard, count);
  return text;
}

/// "3 writes x 3 reads x 2 words" becomes "3x3".
std::string briefly(const std::string& bounds) {
  std::vector<std::string> numbers = split(bounds, ' ');
  std::erase_if(numbers, [](const std::string& word) { return word.empty() || std::isdigit(word.front()) == 0; });
  if (bounds.ends_with("word") || bounds.ends_with("words")) numbers.pop_back();
  return numbers.empty() ? "whole" : fmt::format("{}", fmt::join(numbers, "x"));
}

}  // namespace

std::vector<std::string> headlines(const Summary& summary) {
  const CurvePoint& total = summary.curve.back();
  std::vector<std::string> lines{
      fmt::format("{} simulated in {:.1f} s, about {}. Seed {}; run on {}.", counted(total.executions, "execution"),
                  total.elapsed.count(), counted(total.behaviours, "distinct behaviour"),
                  fmt::join(summary.seeds, ", "), fmt::join(summary.architectures, " and "))};
  if (std::ranges::any_of(summary.cells, [](const CellSummary& cell) { return !cell.proved.empty(); }))
    lines.emplace_back("Proved: every execution was searched, of that many writes x reads, or threads x operations.");
  if (!summary.missing_shards.empty())
    lines.push_back(fmt::format("Missing shards: {}.", shard_list(summary.missing_shards, summary.shard_count)));
  if (!summary.unfinished_shards.empty()) {
    lines.push_back(summary.shard_count == 1 ? "The campaign is unfinished; the same command resumes it."
                                             : fmt::format("Unfinished shards: {}. The same command resumes each.",
                                                           shard_list(summary.unfinished_shards, summary.shard_count)));
  }
  for (const std::string& folder : summary.duplicates)
    lines.push_back(folder + " repeats the seeds of another folder, and they count once.");
  for (const CellSummary& cell : summary.cells) {
    if (cell.is_untried_known_bug() && summary.is_whole())
      lines.push_back(fmt::format("Undecided: {} should fail under {}, but the budget left no execution for it.",
                                  cell.scenario, name_of(cell.model)));
    if (!cell.is_missing_known_bug) continue;
    lines.push_back(fmt::format("KNOWN BUG NOT FOUND: {} should fail under {}, and passed {}.", cell.scenario,
                                name_of(cell.model), counted(cell.executions, "execution")));
  }
  const auto count = [&](auto matches) {
    return std::count_if(summary.findings.begin(), summary.findings.end(), matches);
  };
  std::string findings = fmt::format("{}: {} unexpected", counted(summary.findings.size(), "finding"),
                                     count([](const ReportedFinding& one) { return !one.is_expected; }));
  if (summary.has_baseline) {
    findings +=
        fmt::format(". Since the baseline: {} new, {} still failing, {} fixed",
                    count([](const ReportedFinding& one) { return one.status == "new"; }),
                    count([](const ReportedFinding& one) { return one.status != "new"; }), summary.fixed.size());
  }
  lines.push_back(findings + ".");
  return lines;
}

Table verdict_matrix(const Summary& summary) {
  Table table{{{"register"}}};
  for (const Model model : summary.config.models) table.rows[0].emplace_back(name_of(model));
  for (const CellSummary& cell : summary.cells) {
    if (cell.model == summary.config.models.front()) table.rows.emplace_back(1, cell.scenario);
    std::string text = cell.executions == 0 ? "not run" : "pass";
    if (!cell.proved.empty()) text = "pass, proved " + briefly(cell.proved);
    if (cell.is_missing_known_bug) text = "FAIL: bug not found";
    if (!cell.violations.empty())
      text = fmt::format("{} {}", cell.has_unexpected_failure() ? "FAIL" : "known", name_of(cell.violations.first()));
    table.rows.back().push_back(text);
  }
  return table;
}

std::string title_of(const ReportedFinding& finding, const Summary& summary) {
  const FindingKey& key = finding.key;
  std::string standing = finding.status;
  if (finding.is_expected) standing = summary.has_baseline ? standing + ", known bug" : "known bug";
  return fmt::format("{}: {} under {}, {} at {}{}", standing, key.scenario, name_of(key.model), name_of(key.property),
                     key.site, finding.count == 0 ? "" : ", " + counted(finding.count, "time"));
}

/// A long token would not survive being pasted, and the seed gives the same failure.
std::string command_for(const ReportedFinding& finding, const Summary& summary, const std::string& program) {
  const Sources& sources = summary.config.sources;
  if (!finding.seed || (!finding.token.empty() && finding.token.size() <= longest_pasted_token))
    return program + " replay " + shell_quoted(finding.token) + sources.as_text();
  return fmt::format("{} fuzz {}{} --property {} --seed {} --runs 1{}", program,
                     sources.selector_of(finding.key.scenario), finding.fuzz_options, name_of(finding.key.property),
                     *finding.seed, sources.as_text());
}

std::string describe(const StressSummary& run) {
  const Measurement& measurement = run.measurement;
  std::string verdict = "pass";
  if (!measurement.violations.empty())
    verdict = (run.is_expected ? "known " : "FAIL ") + joined(measurement.violations);
  return fmt::format("{}: {} on real threads ({}), {}. {}", verdict, measurement.scenario, measurement.machine.label(),
                     counted(measurement.operations, "operation"), measurement.explanation);
}

std::string text_report(const Summary& summary, const std::string& program) {
  std::string text = verdict_matrix(summary).as_text() + '\n';
  for (const StressSummary& run : summary.stress) text += printable(describe(run)) + '\n';
  for (const ReportedFinding& finding : summary.findings) {
    // Known bugs are no news, unless the baseline says that one is.
    if (finding.is_expected && !(summary.has_baseline && finding.status == "new")) continue;
    text += printable(title_of(finding, summary)) + '\n';
    if (finding.status == "new") text += "  " + printable(finding.sentence) + '\n';
    text += "  " + printable(command_for(finding, summary, program)) + '\n';
  }
  for (const ReportedFinding& finding : summary.fixed) text += printable(title_of(finding, summary)) + '\n';
  if (!text.ends_with("\n\n")) text += '\n';
  for (const std::string& line : headlines(summary)) text += printable(line) + '\n';
  return text;
}

}  // namespace slotcheck::campaign
