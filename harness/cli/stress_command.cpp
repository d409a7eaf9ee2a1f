#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <span>

#include <slotcheck/harness/cli/commands.hpp>
#include <slotcheck/harness/cli/console.hpp>
#include <slotcheck/harness/cli/coverage.hpp>
#include <slotcheck/harness/cli/stress_follow_up.hpp>
#include <slotcheck/harness/report/page.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/stress/cycle_clock.hpp>
#include <slotcheck/harness/stress/measure.hpp>
#include <slotcheck/harness/support/child.hpp>
#include <slotcheck/harness/support/cores.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck::cli {
namespace {

std::vector<std::string> lines_about(const Measurement& measurement, const StressOutcome& outcome,
                                     bool has_operations) {
  std::vector<std::string> lines{
      fmt::format("{} in {} from seed {}, in {:.2f} s ({} a second) on {}.{}", counted(outcome.operations, "operation"),
                  counted(outcome.rounds, "round"), measurement.seed, outcome.elapsed.count(),
                  rate_text(outcome.operations, outcome.elapsed), counted(outcome.cores, "core"),
                  is_interrupted() ? " Interrupted." : ""),
      fmt::format(
          "{}; {} {}. Clock: {}, {}.", measurement.machine.processor, measurement.machine.compiler,
          measurement.machine.flags, clock_name(),
          outcome.skew_ns == 0 ? "no skew seen" : fmt::format("with {:.0f} ns of skew allowed for", outcome.skew_ns))};
  if (!has_operations) {
    lines = {fmt::format("{} in {:.2f} s on {}.{}", counted(outcome.rounds, "run"), outcome.elapsed.count(),
                         counted(outcome.cores, "core"), is_interrupted() ? " Interrupted." : ""),
             fmt::format("{}; {} {}.", measurement.machine.processor, measurement.machine.compiler,
                         measurement.machine.flags)};
  }
  if (outcome.late_reads != 0) {
    lines.push_back(fmt::format(
        "{} stale by the clock alone{}: realtime, which fails only with --realtime.",
        counted(outcome.late_reads, "read"),
        outcome.worst_lateness_ns == 0 ? "" : fmt::format(", by up to {:.0f} ns", outcome.worst_lateness_ns)));
  }
  if (measurement.cost)
    lines.push_back(fmt::format("Alone, a write takes {:.1f} ns and a read {:.1f} ns.", measurement.cost->write_ns,
                                measurement.cost->read_ns));
  if (outcome.bad_reads != 0)
    lines.push_back(fmt::format("{} of {} went wrong.", grouped(outcome.bad_reads), counted(outcome.reads, "read")));
  if (!outcome.violations.empty())
    lines.push_back(fmt::format("{}: {}", name_of(outcome.violations.first()), outcome.explanation));
  return lines;
}

}  // namespace

ExitStatus stress_command(const Arguments& arguments) {
  const Scenario& subject = find_scenario(arguments.operands.front());
  const bool is_register = subject.info.kind == "register";
  const bool has_operations = is_register || subject.info.kind == "object";
  if (const std::optional<std::string> twin = native_program_for(subject)) {
    std::vector<std::string> command = arguments.words;
    command.insert(command.begin(), *twin);
    replace_process(command);
    throw Error(fmt::format("cannot run {}: {}", *twin, std::strerror(errno)));
  }
  const StressPlan plan{arguments.sizes(),
                        arguments.seed().value_or(random_seed()),
                        arguments.budget(),
                        arguments.rules().wanted(),
                        arguments.has("keep-going"),
                        arguments.text("history").value_or(""),
                        arguments.has("jobs") ? arguments.jobs() : ~0U,
                        arguments.has("html")};
  if (std::min<std::size_t>(usable_cores().size(), plan.most_cores) == 1) {
    warn(
        "with only one core the threads never run at the same time, so stress can show little; fuzz needs no second "
        "core");
  }
  if (Machine::here().is_emulated) {
    warn(
        "this is emulation: it tests the port, and shows the host's ordering, not this architecture's, so a correct "
        "register can fail and a wrong one pass");
  }
  if (is_register || arguments.has("property")) warn_of_idle_checks_on_real_threads(arguments.rules(), plan.sizes);
  catch_interrupts();
  const StressOutcome outcome =
      stress_scenario(subject, plan, ProgressLine(has_operations ? "operation" : "run").listener());
  Measurement measurement = measurement_of(subject, plan.seed, outcome);
  if (arguments.has("cost")) add_cost(measurement, subject, plan.sizes);

  const std::string place = fmt::format("on real threads ({})", measurement.machine.label());
  const std::string title = outcome.violations.empty() ? fmt::format("pass: {} {}", subject.info.name, place)
                                                       : fmt::format("FAIL: {} breaks {} {}", subject.info.name,
                                                                     joined(outcome.violations), place);
  std::vector<std::string> lines = lines_about(measurement, outcome, has_operations);
  Json result = Json::object();
  measurement.add_to(result);
  if (outcome.violations.empty()) note_lone_property(arguments.rules(), lines, result);
  // With --keep-going the question is how often it fails, as in a comparison.
  if (!outcome.violations.empty() && !plan.keeps_going)
    add_simulated_twin(arguments, subject, outcome.violations, lines, result);
  if (arguments.has("json")) {
    result.add("rounds", outcome.rounds)
        .add("seconds", outcome.elapsed.count())
        .add("cores", outcome.cores)
        .add("interrupted", is_interrupted());
    print_json(result.add("realtime", outcome.late_reads)
                   .add("realtime_worst_ns", outcome.worst_lateness_ns)
                   .add("clock", clock_name())
                   .add("skew_ns", outcome.skew_ns));
  } else {
    print_line(title);
    for (const std::string& line : lines) print_line(line);
  }
  if (const std::optional<std::string> path = arguments.text("html")) {
    std::string html;
    const auto trace = std::ranges::find(lines, "");
    for (const std::string& line : std::span(lines.begin(), trace)) html += element("p", line);
    if (trace != lines.end()) html += "<pre>";
    for (const std::string& line : std::span(trace, lines.end())) html += markup_escaped(line) + '\n';
    if (trace != lines.end()) html += "</pre>";
    write_text_file(*path, html_page(title, html + (has_operations ? timeline_html(outcome.round) : "")));
  }
  return exit_status_of(measurement.verdict());
}

}  // namespace slotcheck::cli
