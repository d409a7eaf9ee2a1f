// The one interface between what is tested and what is done with it. A new kind of scenario implements this and
// `Simulation`, and gets fuzzing, search, shrinking, traces and campaigns.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/reproducer.hpp>
#include <slotcheck/harness/scenario/sizes.hpp>

namespace slotcheck {

class Simulation;

struct ScenarioInfo {
  std::string name;
  std::string description;
  /// As in "register" and "program".
  std::string kind;
  /// What its authors expect, by `Model`. Only campaigns and `list` look at it; no verdict comes from it.
  std::array<Verdict, all_models.size()> expected{Verdict::unknown, Verdict::unknown, Verdict::unknown,
                                                  Verdict::unknown, Verdict::unknown, Verdict::unknown};
  /// What it does not promise, and so never breaks.
  PropertySet tolerated;
  bool is_users = false;
  /// Whether `compare` and `campaign run` take it when they are given no names.
  bool is_compared_by_default = false;
  bool is_in_default_campaign = true;
  /// Whether the name has the form `BASE:LETTERS`, which is another scenario with other memory orders.
  bool has_other_orders = false;
  /// Those letters, if the simulation must put them in place of the code's own orders. See `SiteOrders`.
  std::string order_letters;

  [[nodiscard]] std::string base_name() const { return has_other_orders ? name.substr(0, name.rfind(':')) : name; }
};

/// The searches that together cover every execution of one size. What each shows can call for more of them.
class SearchPlan {
 public:
  struct Search {
    Workload workload;
    /// The verdict depends on the order of steps, so it is not enough to visit each execution graph.
    bool needs_interleavings = false;
  };

  virtual ~SearchPlan() = default;
  virtual std::optional<Search> next() = 0;
  /// Is shown each execution of a search by graphs, in whichever worker process ran it.
  virtual void examine(Simulation& simulation) = 0;
};

/// A failing execution that is being made simpler.
class Draft {
 public:
  virtual ~Draft() = default;
  [[nodiscard]] virtual const Reproducer& best() const = 0;
  /// A step for each of its choices.
  [[nodiscard]] virtual const Trace& steps() const = 0;
  /// Keeps the edit, and returns true, if the result is simpler and still fails.
  virtual bool attempt(const Workload& workload, const Schedule& schedule) = 0;
  /// The same with some random schedules.
  virtual bool attempt_at_random(const Workload& workload) = 0;
  [[nodiscard]] virtual bool has_effort_left() const = 0;

  template <class Keep>
  [[nodiscard]] Schedule choices_where(Keep keep) const {
    Schedule kept;
    for (std::size_t step = 0; step < steps().size(); ++step) {
      if (keep(step)) kept.push_back(best().schedule[step]);
    }
    return kept;
  }
};

/// Anything that can be run under a chooser and judged.
class Scenario {
 public:
  virtual ~Scenario() = default;

  /// The simulation refers to the scenario. Throws `Error` if the rules do not suit it.
  [[nodiscard]] virtual std::unique_ptr<Simulation> simulate(const Rules& rules) const = 0;
  /// The scenario that is named `NAME:LETTERS`. Throws `Error`.
  [[nodiscard]] virtual std::shared_ptr<const Scenario> with_orders(const std::string& letters) const = 0;

  /// Throws `Error` if it cannot have these sizes.
  virtual void require_sizes(const Sizes& sizes) const = 0;
  /// Why a token's workload cannot be run, or an empty string.
  [[nodiscard]] virtual std::string objection_to(const Workload& workload) const = 0;
  [[nodiscard]] virtual Sizes sizes_of(const Workload& workload) const = 0;

  /// A sentence about code of its own that is not simulated, and may be all that makes it fail; or an empty string.
  [[nodiscard]] virtual std::string doubt_about_failures() const { return ""; }

  /// Sentences about what a pass has taken for granted.
  [[nodiscard]] virtual std::vector<std::string> remarks() const { return {}; }

  // For exhaustive searches.

  /// The workload of these sizes, in which each thread makes that many operations unless the sizes say otherwise.
  [[nodiscard]] virtual Workload workload_of(const Sizes& sizes, std::uint32_t usual_operations) const = 0;
  /// Throws `Error` if the workload is too large to search.
  [[nodiscard]] virtual std::unique_ptr<SearchPlan> plan_search(const Workload& workload, const Rules& rules) const = 0;
  /// What such a search leaves out, in sentences.
  [[nodiscard]] virtual std::vector<std::string> search_caveats(const Workload& /*workload*/) const { return {}; }

  // For shrinking.

  /// Workloads are compared by these numbers in turn, and the lighter one is the simpler.
  using Weight = std::array<std::uint64_t, 3>;
  [[nodiscard]] virtual Weight weight_of(const Workload& workload) const = 0;
  /// A few of the smallest workloads that are smaller than this one, in ascending order.
  [[nodiscard]] virtual std::vector<Workload> smaller_than(const Workload& /*workload*/) const { return {}; }
  /// Tries edits that lighten the workload.
  virtual void lighten(Draft& /*draft*/) const {}

  ScenarioInfo info;

 protected:
  /// The `info` of this scenario when the simulation overrides its orders.
  [[nodiscard]] ScenarioInfo info_with_orders(const std::string& letters) const;
};

using ScenarioPtr = std::shared_ptr<const Scenario>;

}  // namespace slotcheck
