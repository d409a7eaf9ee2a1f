#include <slotcheck/harness/report/comparison.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <tuple>

#include <slotcheck/checker/formats/text_input.hpp>
#include <slotcheck/checker/formats/words.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

constexpr std::uint64_t comparison_format_version = 1;
constexpr const char* version_key = "slotcheck_compare";
/// In place of a model's name.
constexpr const char* native_column = "native";

Decision decision_from_json(const JsonFields& fields) {
  Sizes bounds;
  for (const SizeField& field : size_fields) {
    if (fields.has(field.name))
      bounds.*field.member = static_cast<std::uint32_t>(fields.count(field.name, most_operations_per_thread));
  }
  Decision decision{parse_name(all_verdicts, "verdict", fields.text("verdict")),
                    fields.properties("violations"),
                    bounds,
                    fields.count("executions"),
                    fields.has("token") ? fields.text("token") : "",
                    {}};
  if (fields.has("only")) decision.only = parse_properties(fields.text("only"));
  if ((decision.verdict == Verdict::fail) == decision.violations.empty())
    throw Error(R"("verdict" and "violations" disagree)");
  return decision;
}

std::string measured_text(const Measurement& measurement) {
  // A program has no reads, and counts its runs.
  if (measurement.violations.empty() && measurement.reads == 0) return "pass " + counted(measurement.operations, "run");
  std::string text = measurement.violations.empty()
                         ? fmt::format("pass {:.3g}M ops", static_cast<double>(measurement.operations) / 1e6)
                         : fmt::format("FAIL {}", name_of(measurement.violations.first()));
  if (measurement.bad_reads != 0) text += fmt::format(" 1 in {}", grouped(measurement.reads / measurement.bad_reads));
  if (measurement.cost)
    text += fmt::format(", w {:.1f} r {:.1f} ns", measurement.cost->write_ns, measurement.cost->read_ns);
  return text;
}

}  // namespace

std::string cell_text(const Decision& decision) {
  if (decision.verdict == Verdict::fail) return fmt::format("FAIL {}", name_of(decision.violations.first()));
  if (decision.verdict == Verdict::unknown) return "unknown";
  const Sizes& bounds = decision.bounds;
  return fmt::format("pass{}{}",
                     bounds.writes && bounds.reads         ? fmt::format(" {}x{}", *bounds.writes, *bounds.reads)
                     : bounds.threads && bounds.operations ? fmt::format(" {}x{}", *bounds.threads, *bounds.operations)
                                                           : "",
                     !decision.only.empty() ? fmt::format(" ({} only)", joined(decision.only)) : "");
}

void Comparison::add_row(const std::string& scenario) {
  if (decisions_.try_emplace(scenario).second) scenarios_.push_back(scenario);
}

void Comparison::add(const Question& question, const Decision& decision) {
  add_row(question.scenario);
  const auto weight = [](const Decision& one) {
    return std::tuple(one.verdict == Verdict::fail, one.verdict == Verdict::pass, one.only.empty(), one.executions);
  };
  Decision& kept = decisions_[question.scenario].try_emplace(question.model, decision).first->second;
  if (weight(decision) > weight(kept)) kept = decision;
}

void Comparison::add(const Measurement& measurement) {
  add_row(measurement.scenario);
  const auto same = std::find_if(measurements_.begin(), measurements_.end(), [&](const Measurement& other) {
    return other.scenario == measurement.scenario && other.machine == measurement.machine;
  });
  if (same == measurements_.end()) {
    measurements_.push_back(measurement);
  } else if (same->violations.empty() || !measurement.violations.empty()) {
    *same = measurement;
  }
}

void Comparison::add_saved(const std::string& path) {
  LineNumber number = 0;
  bool has_results = false;
  try {
    TextInput input(bytes_of_file(path));
    while (const std::optional<TextInput::Line> line = input.next_line()) {
      number = line->number;
      if (trim(line->text).empty()) continue;
      const JsonFields fields(line->text);
      if (!fields.has(version_key)) throw Error("this was not written by compare --save or compare --json");
      if (fields.count(version_key) != comparison_format_version) {
        throw Error(fmt::format("the results have format version {}, and this slotcheck reads only {}",
                                fields.count(version_key), comparison_format_version));
      }
      has_results = true;
      if (fields.text("model") == native_column) {
        add(Measurement::from_json(fields));
      } else {
        add({fields.text("impl"), parse_name(all_models, "model", fields.text("model"))}, decision_from_json(fields));
      }
    }
  } catch (const std::runtime_error& error) {
    throw Error(fmt::format("{}{}: {}", path, number == 0 ? "" : fmt::format(":{}", number), error.what()));
  }
  if (!has_results) throw Error(path + ": the file holds no results");
}

const Decision* Comparison::find(const std::string& scenario, Model model) const {
  const std::map<Model, Decision>& row = decisions_.at(scenario);
  const auto cell = row.find(model);
  return cell == row.end() ? nullptr : &cell->second;
}

std::vector<Comparison::Cell> Comparison::cells() const {
  std::vector<Cell> cells;
  for (const std::string& scenario : scenarios_) {
    for (const auto& [model, decision] : decisions_.at(scenario)) cells.push_back({{scenario, model}, decision});
  }
  return cells;
}

std::vector<Model> Comparison::models() const {
  std::set<Model> models;
  for (const auto& [scenario, row] : decisions_) {
    for (const auto& [model, decision] : row) models.insert(model);
  }
  return {models.begin(), models.end()};
}

std::vector<Machine> Comparison::machines() const {
  std::vector<Machine> machines;
  for (const Measurement& measurement : measurements_) {
    if (std::find(machines.begin(), machines.end(), measurement.machine) == machines.end())
      machines.push_back(measurement.machine);
  }
  return machines;
}

std::string Comparison::json_lines() const {
  std::string lines;
  for (const auto& [question, decision] : cells()) {
    Json result = Json::object();
    result.add("impl", question.scenario)
        .add("model", name_of(question.model))
        .add("verdict", name_of(decision.verdict));
    result.add("violations", decision.violations)
        .add("method", "simulated")
        .add("search", "exhaustive")
        .add("executions", decision.executions);
    decision.bounds.add_to(result);
    if (!decision.token.empty()) result.add("token", decision.token);
    if (!decision.only.empty()) result.add("only", list_of(decision.only));
    lines += result.add(version_key, comparison_format_version).text() + '\n';
  }
  for (const Measurement& measurement : measurements_) {
    Json result = Json::object();
    measurement.add_to(result);
    result.add("model", native_column).add("contradicts_model", contradicts_model(measurement));
    lines += result.add(version_key, comparison_format_version).text() + '\n';
  }
  return lines;
}

Table Comparison::table() const {
  const std::vector<Model> columns = models();
  const std::vector<Machine> measured = machines();
  Table table{{{"register"}}};
  for (const Model model : columns) table.rows[0].emplace_back(name_of(model));
  for (std::size_t at = 0; at < measured.size(); ++at)
    table.rows[0].push_back(fmt::format("[{}] {}", at + 1, measured[at].label()));
  for (const std::string& scenario : scenarios_) {
    std::vector<std::string>& row = table.rows.emplace_back(1, scenario);
    for (const Model model : columns)
      row.push_back(find(scenario, model) == nullptr ? "-" : cell_text(*find(scenario, model)));
    for (const Machine& machine : measured) {
      const auto cell = std::find_if(measurements_.begin(), measurements_.end(), [&](const Measurement& one) {
        return one.scenario == scenario && one.machine == machine;
      });
      row.push_back(cell == measurements_.end() ? "-" : measured_text(*cell));
    }
  }
  return table;
}

std::vector<std::string> Comparison::legend() const {
  std::set<std::string> passes;
  for (const auto& [question, decision] : cells()) {
    if (decision.verdict == Verdict::unknown) passes.insert("unknown: the budget ended before the search did.");
    if (decision.verdict != Verdict::pass) continue;
    passes.insert(
        fmt::format("{}: simulated, exhaustive search of {}.", cell_text(decision), decision.bounds.describe()));
  }
  std::vector<std::string> lines(passes.begin(), passes.end());
  const std::vector<Machine> measured = machines();
  for (std::size_t at = 0; at < measured.size(); ++at) {
    lines.push_back(fmt::format(
        "[{}] Not simulated: real threads on {}.{}", at + 1, measured[at].describe(),
        measured[at].is_emulated ? " Emulation shows the host's ordering and cost, not this architecture's." : ""));
  }
  if (!measured.empty()) {
    lines.push_back(fmt::format(
        "\"1 in N\" counts reads. w and r are the cost of a write and a read of {} words on one thread alone.",
        cost_words));
  }
  return lines;
}

bool Comparison::contradicts_model(const Measurement& measurement) const {
  const std::optional<Model> model = measurement.machine.model();
  const Decision* decision = model ? find(measurement.scenario, *model) : nullptr;
  return decision != nullptr && decision->verdict == Verdict::pass && decision->only.empty() &&
         !measurement.violations.empty();
}

std::vector<std::string> Comparison::alarms() const {
  std::vector<std::string> alarms;
  for (const Measurement& measurement : measurements_) {
    if (!contradicts_model(measurement)) continue;
    alarms.push_back(fmt::format(
        "!!! MODEL CONTRADICTED: {} broke {} on {}, but the {} model passes it. Unless the failure needs more "
        "operations "
        "than were searched, or the compiler reordered code that fails under cpp, this is a bug in slotcheck's model. "
        "Please report it.",
        measurement.scenario, joined(measurement.violations), measurement.machine.label(),
        name_of(*measurement.machine.model())));
  }
  return alarms;
}

}  // namespace slotcheck
