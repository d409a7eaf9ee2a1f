#include <slotcheck/harness/analysis/explore.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>

#include <slotcheck/harness/analysis/interleavings.hpp>
#include <slotcheck/harness/analysis/site_orders.hpp>
#include <slotcheck/harness/analysis/work_tree.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/search/real_time_order.hpp>

namespace slotcheck {
namespace {

class Exploration {
 public:
  Exploration(const Scenario& scenario, const ExplorePlan& plan, const ProgressListener& on_progress)
      : scenario_(scenario),
        plan_(plan),
        on_progress_(on_progress),
        wanted_(plan.rules.wanted().without(scenario.info.tolerated)),
        searches_(scenario.plan_search(plan.workload, plan.rules)) {}

  ExploreOutcome run() {
    while (const std::optional<SearchPlan::Search> search = board_->is_stopped ? std::nullopt : searches_->next())
      search->needs_interleavings ? search_interleavings(search->workload) : search_graphs(search->workload);

    ExploreOutcome outcome{Verdict::pass,
                           board_->executions,
                           board_->dead_ends,
                           board_->steps,
                           stopwatch_.elapsed(),
                           board_->has_cut_spin_loops,
                           board_->has_missed_late_loads,
                           {}};
    if (board_->is_stopped || board_->is_incomplete || outcome.has_missed_late_loads ||
        outcome.executions == outcome.dead_ends)
      outcome.verdict = Verdict::unknown;
    if (board_->has_failure) {
      outcome.verdict = Verdict::fail;
      outcome.failure = parse_token(board_->token.data());
    }
    return outcome;
  }

 private:
  struct Board {
    std::atomic<std::uint64_t> executions{0};
    std::atomic<std::uint64_t> dead_ends{0};
    std::atomic<std::uint64_t> steps{0};
    std::atomic<bool> is_stopped{false};
    std::atomic<bool> is_incomplete{false};
    std::atomic<bool> has_cut_spin_loops{false};
    std::atomic<bool> has_missed_late_loads{false};
    std::atomic<bool> has_failure{false};
    std::array<char, 1U << 20U> token;
  };
  /// What a worker has done since it last told the board.
  struct Tally {
    std::uint64_t executions = 0;
    std::uint64_t dead_ends = 0;
    std::uint64_t steps = 0;
  };

  /// A budget of runs must mean the same on any number of cores, and one core is the only way to that.
  [[nodiscard]] bool may_use_workers() const { return plan_.jobs > 1 && !plan_.budget.runs && !plan_.most_steps; }

  void search_graphs(const Workload& workload) {
    if (!may_use_workers()) {
      const std::unique_ptr<Simulation> simulation = simulation_of(scenario_, plan_.rules);
      ReducedSearch search(simulation->engine());
      search_subtree(*simulation, search, workload, [] { return true; });
      return;
    }
    // A small search ends before workers could help, and then always finds the same failure first.
    constexpr std::uint64_t executions_before_workers = 20'000;
    WorkTree tree;
    const auto work = [&](const std::function<bool()>& may_go_on) {
      const std::unique_ptr<Simulation> simulation = simulation_of(scenario_, plan_.rules);
      while (const std::optional<SearchPath> root = tree.take([&] { return board_->is_stopped || !may_go_on(); })) {
        ReducedSearch search(simulation->engine(), *root, [&](const SearchPath& path) { tree.offer(path); });
        search_subtree(*simulation, search, workload, [&] {
          if (tree.wants_work()) search.share_work();
          return may_go_on() || !search.share_all();
        });
        tree.finish();
      }
    };
    const std::uint64_t solo_end = board_->executions + executions_before_workers;
    work([&] { return board_->executions < solo_end; });
    if (board_->is_stopped || tree.is_done()) return;
    run_side_by_side(plan_.jobs, [&](unsigned job) {
      is_first_job_ = job == 0;
      try {
        work([] { return true; });
      } catch (...) {
        board_->is_stopped = true;
        throw;
      }
    });
  }

  /// `now_and_then` is called between executions, and returns false if the search is to be left.
  void search_subtree(Simulation& simulation, ReducedSearch& search, const Workload& workload,
                      const std::function<bool()>& now_and_then) {
    Tally tally;
    do {
      if (!may_begin(tally)) break;
      PropertySet violations = simulation.run(workload, search, Tracing::off, Timing::graph);
      search.conclude();
      const Outcome& outcome = simulation.outcome();
      count(outcome, tally);
      if (plan_.observe && outcome.ending != Ending::abandoned) plan_.observe(simulation);
      const auto overlap = plan_.rules.model == Model::sc ? search.unordered_conflict() : std::nullopt;
      if (overlap) violations.add(Property::race);
      if (!(violations & wanted_).empty()) {
        report_graph(simulation, search, violations & wanted_);
        break;
      }
      searches_->examine(simulation);
      // The engine chose for itself from there on, so the search has missed branches.
      const bool has_run_on = outcome.fair_from || search.has_let_run_on();
      if (has_run_on && outcome.ending == Ending::finished) board_->is_incomplete = true;
      if (is_due(tally)) {
        publish(tally);
        if (!now_and_then()) break;
      }
    } while (search.advance());
    publish(tally, false);
    if (search.has_cut_spin_loop()) board_->has_cut_spin_loops = true;
    if (search.has_missed_late_loads()) board_->has_missed_late_loads = true;
  }

  void search_interleavings(const Workload& workload) {
    const std::unique_ptr<Simulation> simulation = simulation_of(scenario_, plan_.rules);
    Tally tally;
    for_each_interleaving(
        *simulation, workload,
        [&](PropertySet violations) {
          count(simulation->outcome(), tally);
          if (!(violations & wanted_).empty()) report(simulation->reproducer((violations & wanted_).first()));
          if (is_due(tally)) publish(tally);
        },
        [&] { return may_begin(tally); });
    publish(tally, false);
  }

  static void count(const Outcome& outcome, Tally& tally) {
    ++tally.executions;
    tally.dead_ends += outcome.ending == Ending::abandoned ? 1 : 0;
    tally.steps += outcome.effort();
  }
  static bool is_due(const Tally& tally) { return tally.steps >= 10'000 || tally.executions >= 256; }

  bool may_begin(const Tally& tally) {
    if (plan_.budget.runs && board_->executions + tally.executions >= *plan_.budget.runs) board_->is_stopped = true;
    return !board_->is_stopped.load(std::memory_order_relaxed);
  }

  void publish(Tally& tally, bool has_more_to_do = true) {
    board_->executions += tally.executions;
    board_->dead_ends += tally.dead_ends;
    board_->steps += tally.steps;
    tally = {};
    if (!has_more_to_do) return;
    if (plan_.budget.is_out_of_time(stopwatch_) || (plan_.most_steps && board_->steps >= *plan_.most_steps))
      board_->is_stopped = true;
    if (is_first_job_ && on_progress_) on_progress_(board_->executions);
  }

  /// Under `sc` and `x86` a token tells a story in real time, so the graph's steps are put in such an order.
  void report_graph(Simulation& simulation, const ReducedSearch& search, PropertySet violations) {
    const Model model = plan_.rules.model;
    const Property property = violations.first();
    const Workload workload = simulation.workload();
    Schedule schedule = search.schedule();
    if (model == Model::sc || model == Model::x86) {
      const auto stop_before = property == Property::race ? search.unordered_conflict() : std::nullopt;
      schedule = in_real_time(simulation.engine(), schedule, stop_before);
    }
    Replay replay(schedule);
    require_repeatable(simulation.run(workload, replay, Tracing::on).has(property));
    report(simulation.reproducer(property));
  }

  void report(const Reproducer& failure) {
    const std::string token = token_of(failure);
    if (token.size() >= board_->token.size()) throw Error("a failing execution is too long to record");
    if (!board_->has_failure.exchange(true)) std::copy_n(token.c_str(), token.size() + 1, board_->token.begin());
    board_->is_stopped = true;
  }

  const Scenario& scenario_;
  const ExplorePlan& plan_;
  const ProgressListener& on_progress_;
  PropertySet wanted_;
  std::unique_ptr<SearchPlan> searches_;
  Stopwatch stopwatch_;
  Shared<Board> board_;
  bool is_first_job_ = true;
};

}  // namespace

ExploreOutcome explore(const Scenario& scenario, const ExplorePlan& plan, const ProgressListener& on_progress) {
  return Exploration(scenario, plan, on_progress).run();
}

}  // namespace slotcheck
