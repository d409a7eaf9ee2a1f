// A failing execution in words, ready for any kind of report.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/checker/check.hpp>
#include <slotcheck/harness/simulation/reproducer.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

struct StoryStep {
  std::size_t thread = 0;
  /// Counts the thread's operations from 0. A hand-off belongs to none.
  std::optional<std::uint32_t> operation;
  SiteInfo site;
  AccessKind kind = AccessKind::load;
  Order order = Order::plain;
  std::string location;
  std::optional<std::string> read;
  std::optional<std::string> written;
  /// These are indices of steps, as in `Step`.
  std::optional<StepCount> source;
  std::vector<StepCount> ignored;
  /// For a store that some thread missed: the last step at which it had not reached them all.
  std::optional<StepCount> hidden_until;
  /// Why the step is weak, or how it takes part in a race.
  std::string note;

  /// As in "load r = 0".
  [[nodiscard]] std::string action() const;
};

struct Story {
  Reproducer reproducer;
  std::string token;
  PropertySet violations;
  /// One plain sentence for each of the violations.
  std::map<Property, std::string> sentences;
  /// Where `reproducer.property` broke. Campaigns group failures by it.
  std::string site;
  std::vector<StoryStep> steps;
  /// Steps of an endless loop that are not shown.
  StepCount omitted_steps = 0;
  /// Each location's name and initial value.
  std::vector<std::pair<std::string, std::string>> locations;
  History history;
  std::vector<std::size_t> witness;

  /// As in "write(v2)" and "read()".
  [[nodiscard]] std::string title_of(std::size_t thread, std::uint32_t operation) const;
  /// What a read returned, if it did.
  [[nodiscard]] std::optional<std::string> result_of(std::size_t thread, std::uint32_t operation) const;
  [[nodiscard]] const Operation* operation_of(std::size_t thread, std::uint32_t operation) const;
};

/// Thrown for a reproducer that the register no longer follows, or no longer fails on.
class StaleToken : public Error {
 public:
  using Error::Error;
};

/// Runs the execution again. Throws `StaleToken`.
Story tell(const Subject& subject, const Reproducer& reproducer);

/// As in "v3" and "a torn value".
std::string name_of_value(Value value);
/// A sentence's name for an operation of a run of this workload.
std::string refer_to_operation(const Workload& workload, const Operation& operation);

}  // namespace slotcheck
