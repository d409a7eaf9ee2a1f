#include <slotcheck/harness/report/proposal_report.hpp>

#include <fmt/format.h>

#include <slotcheck/harness/support/source_text.hpp>
#include <slotcheck/harness/support/text.hpp>

namespace slotcheck {

std::string extent_of(const Trial& trial) {
  const Decision& decision = trial.decision;
  if (decision.verdict != Verdict::pass) {
    return fmt::format("is not proved: it passes {}, and {} of a search under {} that did not finish",
                       counted(trial.random_executions, "random execution"), grouped(decision.executions),
                       name_of(trial.model));
  }
  return "passes every execution of " + decision.bounds.describe();
}

std::string changes_text(const Proposal& proposal) {
  std::string text;
  for (const OrderChange& change : proposal.changes) {
    const SiteInfo& site = change.site;
    text += printable(fmt::format("  {}: {}", site.file.empty() ? site.name : site.place(), change.advice())) + '\n';
    if (const std::string line = source_line(site.file, site.line); !line.empty())
      text += "      " + printable(line) + '\n';
  }
  return text;
}

std::vector<Json> changes_json(const Proposal& proposal) {
  std::vector<Json> changes;
  for (const OrderChange& change : proposal.changes) {
    const SiteInfo& site = change.site;
    Json& json = changes.emplace_back(Json::object());
    // A new fence goes after `line`.
    json.add("file", site.file).add("line", site.line - (change.slot == Slot::fence_before && site.line > 0 ? 1 : 0));
    json.add("from", change.from ? std::optional(name_of(*change.from)) : std::nullopt).add("to", name_of(change.to));
    json.add("site", site.label()).add("advice", change.advice()).add("source", source_line(site.file, site.line));
    if (change.slot == Slot::failure) json.add("failure_order", true);
  }
  return changes;
}

Json json_of(const Trial& trial) {
  Json json = Json::object().add("complete", trial.decision.verdict == Verdict::pass);
  json.add("executions", trial.decision.executions).add("random_executions", trial.random_executions);
  trial.decision.bounds.add_to(json);
  return json;
}

}  // namespace slotcheck
