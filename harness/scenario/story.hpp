// A failing execution in words, ready for any kind of report.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/checker/history.hpp>
#include <slotcheck/harness/scenario/reproducer.hpp>
#include <slotcheck/harness/scenario/site_info.hpp>
#include <slotcheck/harness/scenario/sizes.hpp>

namespace slotcheck {

struct ThreadName {
  /// As in "writer" and "thread 2".
  std::string title;
  /// As in "the writer" and "thread 2".
  std::string in_sentence;
};

/// What a trace calls the locations and values of one execution.
struct Naming {
  /// By `LocationId`.
  std::vector<std::string> locations;
  std::function<std::string(LocationId, Word)> value_of;
  /// What a memory fault used, if that is known.
  std::string faulty_memory{};
};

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
  /// For a load whose source comes later: the store of its own thread that overtook it and led to that source.
  std::optional<StepCount> overtaken_by;
  /// For a store that some thread missed: the last step at which it had not reached them all.
  std::optional<StepCount> hidden_until;
  /// Why the step is weak, or how it takes part in a race.
  std::string note;
  /// For a step that is part of a library call, as in "lock mutex". It is shown in place of the access.
  std::string deed;
  /// No other thread can tell that it happened, so a report may leave it out.
  bool is_trivial = false;
  /// It plays too small a part in the failure to be shown by default.
  bool is_folded = false;
  /// For a step that acquires: the step of another thread whose release it completes.
  std::optional<StepCount> synchronised_with;

  /// As in "load r = 0".
  [[nodiscard]] std::string action() const;
  /// As in "load r = 0 (acquire)".
  [[nodiscard]] std::string action_with_order() const {
    return order == Order::plain || !deed.empty() ? action() : action() + " (" + std::string(name_of(order)) + ")";
  }
};

/// An operation, as a trace heads and ends its steps.
struct StoryCall {
  /// As in "write(v2)" and "read()".
  std::string title;
  std::optional<std::string> result;
};

/// The operations of a run, simulated or real, as the checker sees them.
struct RunHistory {
  History history;
  /// Indices of the operations that cannot be ordered.
  std::vector<std::size_t> witness;
  /// By process. Empty for a history from elsewhere, whose processes and values then keep their own names.
  std::vector<std::string> thread_names{};
  /// Reads-from that the values cannot show, by index: a write, and a torn read that took a word of it.
  std::vector<std::pair<std::size_t, std::size_t>> partial_reads{};
};

struct Story {
  Reproducer reproducer;
  Sizes sizes;
  std::string token;
  PropertySet violations;
  /// One plain sentence for each of the violations.
  std::map<Property, std::string> sentences;
  /// Where `reproducer.property` broke. Campaigns group failures by it.
  std::string site;
  /// The one line to mark: that which lacks an order, or else that at which the failure shows.
  SiteInfo culprit;
  std::vector<ThreadName> threads;
  std::vector<StoryStep> steps;
  /// Steps of an endless loop that are not shown.
  StepCount omitted_steps = 0;
  /// Each location's name and initial value.
  std::vector<std::pair<std::string, std::string>> locations;
  /// By thread and operation.
  std::map<std::pair<std::size_t, std::uint32_t>, StoryCall> calls;
  /// For an object: its calls and their results, in a column for each thread.
  std::vector<std::vector<std::string>> call_table;
  /// Which accesses the failure comes from, and which ordering they lack. It may be empty.
  std::string cause;
  /// Stronger orders would have prevented this execution.
  bool lacks_ordering = false;
  /// The steps that the sentences speak of.
  std::vector<StepCount> key_steps;
  /// A sentence on what to do about the failure, or nothing.
  std::string remedy;
  /// What the code printed.
  std::string output;
  /// Absent for a scenario without operations.
  std::optional<RunHistory> operations;
};

/// As in "v3" and "a torn value".
std::string name_of_value(Value value);

/// A simulated history's time runs at twice the rate of steps, so that an operation which ends precedes one which
/// begins with the next step.
constexpr Time call_time(StepCount step) { return 2 * Time{step} + 1; }
constexpr Time return_time(StepCount end) { return 2 * Time{end}; }

}  // namespace slotcheck
