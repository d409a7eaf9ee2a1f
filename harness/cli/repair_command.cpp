#include <fmt/format.h>

#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/order_question.hpp>
#include <slotcheck/harness/report/proposal_report.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck::cli {
namespace {

bool needs_no_repair(const Repairs& repairs) {
  return !repairs.proposals.empty() && repairs.proposals.front().changes.empty();
}

/// Code that passes needs no repair only if its search came to an end.
bool is_answered(const Repairs& repairs) {
  if (needs_no_repair(repairs)) return repairs.proposals.front().trial.decision.verdict == Verdict::pass;
  return !repairs.proposals.empty() || repairs.logic_failure;
}

Json repairs_json(const OrderQuestion& question, const Repairs& repairs) {
  std::vector<std::vector<Json>> lists;
  std::vector<Json> checks;
  for (const Proposal& proposal : repairs.proposals) {
    if (!proposal.changes.empty()) lists.push_back(changes_json(proposal));
    checks.push_back(json_of(proposal.trial));
  }
  const Verdict verdict = !is_answered(repairs)      ? Verdict::unknown
                          : needs_no_repair(repairs) ? Verdict::pass
                                                     : Verdict::fail;
  Json json = question.json().add("verdict", name_of(verdict)).add("repairs", lists).add("checks", checks);
  if (repairs.logic_failure)
    json.add("violations", repairs.logic_failure->violations).add("token", repairs.logic_failure->token);
  return json.add("warnings", warnings_so_far());
}

void print_repairs(const Arguments& arguments, const OrderQuestion& question, const Repairs& repairs) {
  const std::string subject = fmt::format("{} under {} (simulated)", question.scenario.info.name, question.model_names);
  if (const std::optional<Decision>& failure = repairs.logic_failure) {
    print_line(fmt::format("{} breaks {} even with seq_cst everywhere, so the bug is in the logic.", subject,
                           joined(failure->violations)));
    return print_line("To see it: " + replay_command(arguments, failure->token));
  }
  if (repairs.proposals.empty()) {
    const std::string doubt = question.scenario.doubt_about_failures();
    return print_line(
        fmt::format("{}: no repair was found{}.", subject,
                    doubt.empty() ? " in the time, which --time sets" : ", since a failure is no verdict: " + doubt));
  }
  if (needs_no_repair(repairs))
    return print_line(
        fmt::format("{} has nothing to repair. It {}.", subject, extent_of(repairs.proposals.front().trial)));
  print_line(subject + (repairs.proposals.size() == 1 ? " fails. This is its cheapest repair:"
                                                      : fmt::format(" fails. Each of these {} repairs costs the same:",
                                                                    repairs.proposals.size())));
  for (const Proposal& proposal : repairs.proposals)
    print(fmt::format("\n{}  Then it {}.\n", changes_text(proposal), extent_of(proposal.trial)));
}

}  // namespace

ExitStatus repair_command(const Arguments& arguments) {
  OrderQuestion question(arguments);
  if (!question.plan.budget.time) question.plan.budget.time = default_order_time;
  catch_interrupts();
  const Repairs repairs =
      repair(question.scenario, question.models, question.plan, ProgressLine("candidate").listener());
  arguments.has("json") ? print_json(repairs_json(question, repairs)) : print_repairs(arguments, question, repairs);
  return is_answered(repairs) ? ExitStatus::no_violation : ExitStatus::undecided;
}

}  // namespace slotcheck::cli
