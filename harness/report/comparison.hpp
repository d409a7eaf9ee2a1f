// Registers against models and machines. Simulated and measured cells are kept apart throughout.
#pragma once

#include <map>
#include <string>
#include <vector>

#include <slotcheck/harness/analysis/decide.hpp>
#include <slotcheck/harness/report/table.hpp>
#include <slotcheck/harness/scenario/measurement.hpp>

namespace slotcheck {

class Comparison {
 public:
  struct Cell {
    Question question;
    Decision decision;
  };

  /// Of two results for one cell, a failure stands, and otherwise the wider search.
  void add(const Question& question, const Decision& decision);
  /// Of two measurements on the same machine, a failure stands, and otherwise the later one.
  void add(const Measurement& measurement);
  /// Adds what `json_lines` gave, here or on another machine. Throws `Error` with the file and the line.
  void add_saved(const std::string& path);

  /// By register, then by model.
  [[nodiscard]] std::vector<Cell> cells() const;
  [[nodiscard]] std::string json_lines() const;
  [[nodiscard]] Table table() const;
  /// What the cells mean, and where each measured column comes from.
  [[nodiscard]] std::vector<std::string> legend() const;
  /// One for each failure on hardware that its model passes.
  [[nodiscard]] std::vector<std::string> alarms() const;

 private:
  void add_row(const std::string& scenario);
  [[nodiscard]] const Decision* find(const std::string& scenario, Model model) const;
  [[nodiscard]] std::vector<Model> models() const;
  [[nodiscard]] std::vector<Machine> machines() const;
  [[nodiscard]] bool contradicts_model(const Measurement& measurement) const;

  std::vector<std::string> scenarios_;
  std::map<std::string, std::map<Model, Decision>> decisions_;
  std::vector<Measurement> measurements_;
};

/// As in "pass 3x3" and "FAIL integrity".
std::string cell_text(const Decision& decision);

}  // namespace slotcheck
