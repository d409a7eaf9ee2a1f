#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/proof/code_graph.hpp>
#include <slotcheck/harness/proof/prover.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>

namespace slotcheck::cli {
namespace {

using namespace proof;

constexpr std::array<const char*, 4> source_names{"paper", "paper, misstated", "correction", "supplied"};
const char* source_of(const Claim& claim) { return source_names[static_cast<std::size_t>(claim.source)]; }
std::size_t variables_of(const Claim& claim) { return (claim.figure == 1 ? figure_1() : figure_2()).variables; }

Json claim_json(const Claim& claim, const std::optional<Counterexample>& counterexample) {
  Json json = Json::object()
                  .add("claim", claim.name)
                  .add("holds", !counterexample)
                  .add("formula", claim.formula.text())
                  .add("source", source_of(claim));
  json.add("in_figure", claim.figure);
  if (counterexample)
    json.add("trace", counterexample->commands).add("state", counterexample->last.describe(variables_of(claim)));
  if (counterexample && counterexample->earlier_after) json.add("earlier_state_after", *counterexample->earlier_after);
  return json;
}

std::string offence_text(const Claim& claim, const Attempt& attempt) {
  if (!attempt.offence) return "it is false at the start";
  const std::string state = attempt.offence->state.describe(variables_of(claim));
  return attempt.offence->command ? fmt::format("{} from {}", command_names[*attempt.offence->command], state) : state;
}

void add_attempt(Json& json, const std::string& key, const Claim& claim, const std::optional<Attempt>& attempt) {
  if (!attempt) return;
  json.add(key, attempt->has_worked);
  if (!attempt->offence) return;
  Json offence = Json::object().add("state", attempt->offence->state.describe(variables_of(claim)));
  if (attempt->offence->command) offence.add("command", command_names[*attempt->offence->command]);
  json.add(key + "_fails_at", offence);
}

std::vector<std::string> support_used(const ClaimResult& result) {
  std::vector<std::string> support = result.claim->support;
  if (result.with_further_support)
    support.insert(support.end(), result.claim->further_support.begin(), result.claim->further_support.end());
  return support;
}

void print_proof_json(const ProofResult& proof) {
  print_json(Json::object().add("figure", 1).add("reachable_states", proof.figure_1_states));
  print_json(Json::object()
                 .add("figure", 2)
                 .add("reachable_states", proof.figure_2_states)
                 .add("wtm_at_most", latest_enumerated_stamp));
  for (const ClaimResult& result : proof.claims) {
    const Claim& claim = *result.claim;
    Json json = claim_json(claim, result.counterexample);
    json.add("status", result.status())
        .add("rule", claim.rule_name(!support_used(result).empty()))
        .add("support", support_used(result));
    add_attempt(json, "inductive", claim, result.alone);
    add_attempt(json, "follows_from_named_support", claim, result.with_paper_support);
    add_attempt(json, "follows_from_further_support", claim, result.with_further_support);
    print_json(json);
  }
  print_json(Json::object()
                 .add("claim", "Wait-freedom")
                 .add("holds", proof.is_wait_free)
                 .add("status", proof.is_wait_free ? "proved" : "false"));
}

std::string argument_for(const ClaimResult& result) {
  if (!result.holds()) return "false " + result.counterexample->describe();
  if (!result.alone) return "enumeration only";
  const Claim& claim = *result.claim;
  std::string text = claim.rule_name(!support_used(result).empty());
  if (!claim.support.empty()) text += fmt::format(": {}", fmt::join(claim.support, ", "));
  if (result.with_further_support) text += fmt::format("; too weak without {}", fmt::join(claim.further_support, ", "));
  return result.is_proved ? text : "not by " + text;
}

void print_proof(const ProofResult& proof, bool is_markdown) {
  Table table{{{"claim", "formula", "from", "status", "inductive alone", "argument"}}};
  std::string text;
  for (const ClaimResult& result : proof.claims) {
    const Claim& claim = *result.claim;
    const bool is_inductive = result.alone && result.alone->has_worked;
    table.rows.push_back({claim.name, claim.formula.text(), source_of(claim), std::string(result.status()),
                          result.alone ? (is_inductive ? "yes" : "no") : "-", argument_for(result)});
    text += fmt::format("{:<8}{} ({})\n        {}\n        {}\n", result.status(), claim.name, source_of(claim),
                        claim.formula.text(), argument_for(result));
    if (result.alone && !is_inductive && result.holds())
      text += fmt::format("        not inductive alone: {}\n", offence_text(claim, *result.alone));
    if (result.with_paper_support && !result.with_paper_support->has_worked && result.holds()) {
      text += fmt::format("        the paper's support allows: {}\n", offence_text(claim, *result.with_paper_support));
    }
  }
  const std::string wait_freedom =
      fmt::format("each operation takes {} commands, whatever the other thread does", commands_per_thread);
  const char* wait_status = proof.is_wait_free ? "proved" : "false";
  table.rows.push_back({"Wait-freedom", wait_freedom, "supplied", wait_status, "-", "all states of Figure 1"});
  text += fmt::format("{:<8}Wait-freedom (supplied)\n        {}\n", wait_status, wait_freedom);
  print(is_markdown ? table.as_markdown() : text);
  const auto count = [&](std::string_view status) {
    return std::count_if(proof.claims.begin(), proof.claims.end(),
                         [&](const ClaimResult& result) { return result.status() == status; });
  };
  print(
      fmt::format("\nFigure 1 has {} reachable states, and Figure 2 has {} with wtm <= {}.\nInvariants: {} proved for "
                  "any number of rounds, {} only bounded, {} false.\n",
                  grouped(proof.figure_1_states), grouped(proof.figure_2_states), latest_enumerated_stamp,
                  count("proved"), count("bounded"), count("false")));
}

ExitStatus prove_paper(const Arguments& arguments) {
  const std::unique_ptr<Solver> z3 = z3_solver();
  if (!z3) warn("Z3 (libz3-dev) is not installed, so Figure 2 is checked only within its bound");
  const ProofResult proof = prove(paper_claims(), z3.get());
  arguments.has("json") ? print_proof_json(proof) : print_proof(proof, arguments.has("markdown"));
  const auto is_as_expected = [&](const ClaimResult& result) {
    return result.claim->source == Source::misprint ? !result.holds()
                                                    : result.holds() && (result.is_proved || !result.alone);
  };
  return proof.is_wait_free && std::all_of(proof.claims.begin(), proof.claims.end(), is_as_expected)
             ? ExitStatus::no_violation
             : ExitStatus::violation;
}

ExitStatus prove_code(const Arguments& arguments) {
  const RegisterScenario& subject = as_register(find_scenario(arguments.operands.front()), "prove");
  const RegisterWorkload workload = RegisterWorkload{1, 1, 4, 3, 1, {}, {}}.resized(arguments.sizes());
  const CodeGraph code = graph_of_code(subject, workload);
  const bool is_json = arguments.has("json");
  if (is_json)
    print_json(Json::object()
                   .add("impl", subject.info.name)
                   .add("figure", 2)
                   .add("reachable_states", code.graph.states().size()));

  Table broken{{{"broken claim", "shortest run", "formula"}}};
  for (const Claim& claim : paper_claims()) {
    if (claim.source == Source::misprint) continue;
    const std::optional<Counterexample> counterexample = code.graph.refute(claim.formula);
    if (is_json)
      print_json(claim_json(claim, counterexample)
                     .add("impl", subject.info.name)
                     .add("status", counterexample ? "false" : "bounded"));
    if (counterexample) broken.rows.push_back({claim.name, counterexample->describe(), claim.formula.text()});
  }
  if (is_json)
    print_json(
        Json::object().add("claim", "Wait-freedom").add("holds", code.is_wait_free()).add("impl", subject.info.name));
  const std::size_t count = broken.rows.size() - 1;
  if (!is_json) {
    print_line(fmt::format("{} breaks {} of the proof in its {} states under sc, at {}.", subject.info.name,
                           counted(count, "claim"), grouped(code.graph.states().size()), workload.sizes().describe()));
    print_line(fmt::format("A write takes {} steps and a read {}, so it is {}wait-free.",
                           fmt::join(code.write_lengths, " or "), fmt::join(code.read_lengths, " or "),
                           code.is_wait_free() ? "" : "not "));
    if (count != 0 && arguments.has("markdown")) print('\n' + broken.as_markdown());
    for (std::size_t row = 1; row <= count && !arguments.has("markdown"); ++row)
      print(fmt::format("\n{}: {}\n  false {}\n", broken.rows[row][0], broken.rows[row][2], broken.rows[row][1]));
  }
  const bool should_break = subject.info.expected[static_cast<std::size_t>(Model::sc)] == Verdict::fail;
  return (count != 0 || !code.is_wait_free()) == should_break ? ExitStatus::no_violation : ExitStatus::violation;
}

}  // namespace

ExitStatus prove_command(const Arguments& arguments) {
  if (!arguments.operands.empty()) return prove_code(arguments);
  if (arguments.has("writes") || arguments.has("reads"))
    throw Error("--writes and --reads bound a register's code, so they need IMPL");
  return prove_paper(arguments);
}

}  // namespace slotcheck::cli
