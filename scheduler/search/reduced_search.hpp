// Builds every execution graph exactly once, in memory that depends only on the length of an execution.
//
// Each graph has one canonical order: always run the lowest thread whose next access has its source in the graph.
// So there is no choice of thread. A read either takes a store that exists, or is *deferred* and then takes one that
// is added later. Deferring is tried only after some execution has shown a later store that did not depend on the
// read, which leaves few executions in which a deferred read waits in vain.
//
// Under ARM a read may also be late, which is likewise tried only after an execution has shown a store for it. Such a
// graph has no canonical order, and may be built more than once.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/memory/clock_table.hpp>
#include <slotcheck/scheduler/schedule.hpp>
#include <slotcheck/scheduler/search/overtakings.hpp>
#include <slotcheck/scheduler/search/search_path.hpp>

namespace slotcheck {

/// Drives an engine with `Timing::graph`.
class ReducedSearch final : public Chooser {
 public:
  /// A loop that sees nothing new for this many steps is taken to spin for as long as nothing changes.
  static constexpr std::uint32_t spin_steps = 128;
  /// Receives subtrees that this search leaves to others. The same path may come from several searches.
  using PathSink = std::function<void(const SearchPath&)>;

  /// Searches the subtree below `root`.
  explicit ReducedSearch(Engine& engine, const SearchPath& root = {}, PathSink sink = {});

  /// Takes in the execution that has just ended. Call it before looking at `unordered_conflict` or advancing.
  void conclude();
  /// Moves on to the next execution. Returns false when there is none.
  bool advance();
  /// Gives the untried branches nearest to the root to the sink.
  void share_work();
  /// Gives away every untried branch, if it can. Then the search must not be advanced.
  bool share_all();

  /// Two conflicting accesses that no chain of program order and reads-from joins: under `sc` they can overlap.
  [[nodiscard]] std::optional<std::pair<EventId, EventId>> unordered_conflict() const { return conflict_; }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  [[nodiscard]] bool has_cut_spin_loop() const { return has_cut_spin_loop_; }
  /// Whether some load could have been late, but not within the engine's limits.
  [[nodiscard]] bool has_missed_late_loads() const { return has_missed_late_loads_; }
  /// Whether the last execution was left to run on by itself before its end: all its threads seemed to spin, or it was
  /// too long to follow. If it then finished, the search has missed branches.
  [[nodiscard]] bool has_let_run_on() const { return runs_on_ && !was_exiting_; }

  Slice next_slice(const Turn& turn) override;
  Pick pick(const Alternatives& /*alternatives*/, StepCount now) override {
    return now < schedule_.size() ? schedule_[now].pick : Pick{};
  }
  [[nodiscard]] bool wakes_parked_threads() const override { return false; }

 private:
  /// Points are numbered from 1; point 0 stands for "none", with an empty clock.
  using PointId = std::uint32_t;

  /// One decision: the access of a thread is made with some pick, or deferred.
  struct Point {
    ThreadId thread{};
    AccessKind kind = AccessKind::load;
    bool is_deferred = false;
    bool should_defer = false;
    bool can_be_late = false;
    bool can_fail_spuriously = false;
    /// A relaxed fence orders nothing, and stands for a yield or a sleep.
    bool is_yield = false;
    /// A plain access to a location that no other thread has accessed so far.
    bool is_private = false;
    /// Set while the access repeats a loop that may never end. Its other picks would only repeat earlier rounds.
    bool is_dormant = false;
    PointId previous_in_thread = 0;
    /// The picks are `picks_[first_pick, end_pick)`.
    std::uint32_t first_pick = 0;
    std::uint32_t end_pick = 0;
    std::uint32_t taken = 0;
    /// Its entry in `late_picks_`, if it has one, and how many of those have been tried. The last of them is in force.
    std::uint32_t late_picks = 0;
    std::uint32_t late_taken = 0;
    std::uint32_t oldest_age = 0;
    StepCount step = 0;
    EventId first_event = 0;
    std::uint32_t operation = 0;
    const void* code = nullptr;
    LocationId location{};
    Word value = 0;
    /// Count the thread's steps from 1: this one, and its last yield before this one, or 0.
    std::uint32_t ordinal = 0;
    std::uint32_t last_yield = 0;
    /// How many of the thread's steps in a row, ending here, repeated an earlier step of the same operation.
    std::uint32_t repeats = 0;
  };

  void admit_new_threads();
  bool decide(ThreadId thread);
  void keep_loop_going(Point& point);
  void observe();
  void note_rivals(PointId id, EventId event);
  void note_rivals_of_blocked(ThreadId blocked, LocationId location);
  void count_repeats(Point& point);
  void wake_dormant(PointId last);
  void request_deferral(PointId id);
  void give_away(PointId id, const Branch& branch);
  bool take_next_branch(Point& point);
  [[nodiscard]] Branch branch_of(const Point& point) const;
  [[nodiscard]] Pick pick_of(const Point& point) const;

  // In reduced_search_late_loads.cpp.
  void add_answering_picks(const Point& point, const Alternatives& alternatives);
  void look_for_late_loads();
  void request_late(PointId id, Pick pick);
  std::vector<Pick>& late_picks_of(Point& point);

  [[nodiscard]] PointId last_step_before(const Point& point) const;
  [[nodiscard]] EventId earliest_source(PointId previous, LocationId location) const;
  [[nodiscard]] bool is_used_by_others(ThreadId thread, LocationId location) const;
  [[nodiscard]] bool is_stuck(ThreadId thread) const;
  [[nodiscard]] bool has_news_for(ThreadId thread) const;
  [[nodiscard]] Slice run_on(const Turn& turn);
  [[nodiscard]] Slice when_none_can_step(const Turn& turn);

  Engine& engine_;
  std::vector<Branch> root_;
  PathSink sink_;
  /// Points up to this one are shared with other searches, and their branches belong to the sink.
  PointId shared_through_ = 0;

  std::vector<Point> points_;
  std::vector<Pick> picks_;
  /// Entry 0 stays empty.
  std::vector<std::vector<Pick>> late_picks_{1};
  std::vector<std::uint32_t> unused_late_picks_;
  OvertakingFinder overtakings_;
  bool has_missed_late_loads_ = false;
  Schedule schedule_;
  std::vector<PointId> last_in_thread_;
  std::vector<PointId> point_of_event_;
  /// By point: the last event of each thread that precedes it through program order and reads-from.
  ClockTable causes_;
  /// The last point has been decided, but what its step did is not known yet.
  bool has_unobserved_step_ = false;
  std::optional<std::pair<EventId, EventId>> conflict_;
  bool has_cut_spin_loop_ = false;
  bool runs_on_ = false;
  bool was_exiting_ = false;
  /// About how many events have been looked at in this execution.
  std::uint64_t effort_ = 0;
};

}  // namespace slotcheck
