// Findings in SARIF 2.1.0, which CI systems show on the source line.
#pragma once

#include <set>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/story.hpp>
#include <slotcheck/harness/support/json.hpp>

namespace slotcheck {

class SarifLog {
 public:
  /// A failure that is not `is_error` is a known bug, or no verdict.
  void add(const Story& story, const std::string& replay_command, bool is_error);
  /// For a finding without a trace.
  void add(Property property, const std::string& message, bool is_error);

  [[nodiscard]] std::string text() const;

 private:
  std::vector<Json> results_;
  std::set<Property> rules_;
};

}  // namespace slotcheck
