#include <slotcheck/scheduler/search/reduced_search.hpp>

#include <algorithm>

namespace slotcheck {

ReducedSearch::ReducedSearch(Engine& engine, const SearchPath& root, PathSink sink)
    : engine_(engine),
      root_(branches_of(root)),
      sink_(std::move(sink)),
      shared_through_(static_cast<PointId>(root_.size())),
      points_(1),
      point_of_event_(1, 0) {
  picks_out_of_order_ =
      std::ranges::any_of(root_, [](const Branch& branch) { return branch.kind == Branch::Kind::late; });
}

void ReducedSearch::admit_new_threads() {
  const std::size_t threads = engine_.graph().threads();
  if (threads <= last_in_thread_.size()) return;
  last_in_thread_.empty() ? causes_.reset(threads) : causes_.widen(threads);
  last_in_thread_.resize(threads);
}

Slice ReducedSearch::next_slice(const Turn& turn) {
  if (turn.now < schedule_.size()) {
    const ThreadId thread = schedule_[turn.now].thread;
    StepCount end = turn.now + 1;
    while (end < schedule_.size() && schedule_[end].thread == thread) ++end;
    return {thread, end - turn.now};
  }
  if (runs_on_) return run_on(turn);
  admit_new_threads();
  observe();
  // Looking at rivals and older stores takes quadratic time, and a search with this many would never end anyway.
  constexpr std::uint64_t most_effort = 100'000'000;
  if (effort_ > most_effort) return run_on(turn);
  for (const ThreadId thread : turn.runnable) {
    if (!is_stuck(thread) && decide(thread)) return {thread, 1};
  }
  return when_none_can_step(turn);
}

/// Every runnable thread is deferred or spins. Unless that is a real livelock, other executions cover this one.
Slice ReducedSearch::when_none_can_step(const Turn& turn) {
  has_cut_spin_loop_ |=
      std::any_of(turn.runnable.begin(), turn.runnable.end(), [&](ThreadId thread) { return is_stuck(thread); });
  const auto could_go_on = [&](ThreadId thread) { return !is_stuck(thread) || has_news_for(thread); };
  if (std::any_of(turn.runnable.begin(), turn.runnable.end(), could_go_on) || engine_.has_overdue_parked_thread() ||
      engine_.memory().late_loads().has_open())
    return {};
  // The engine's step limit has the last word.
  return run_on(turn);
}

Slice ReducedSearch::run_on(const Turn& turn) {
  if (!std::exchange(runs_on_, true)) was_exiting_ = engine_.is_exiting();
  const auto next = std::upper_bound(turn.runnable.begin(), turn.runnable.end(), turn.previous);
  return {next == turn.runnable.end() ? turn.runnable.front() : *next, spin_steps};
}

/// Adds a point for the thread's next access if it is due. Returns whether the access is to be made now.
bool ReducedSearch::decide(ThreadId thread) {
  const Graph& graph = engine_.graph();
  const PointId previous = last_in_thread_[index(thread)];
  if (earliest_source(previous, engine_.pending_access(thread).location) == never) return false;
  const Alternatives alternatives = engine_.alternatives_of(thread);
  const Access& access = alternatives.access();
  const EventId first_source = points_[previous].is_deferred ? points_[previous].first_event : initial_event;

  if (const std::uint32_t age = alternatives.oldest_age())
    effort_ += std::uint64_t{age} * alternatives.events_since(age);
  Point point;
  point.first_pick = point.taken = static_cast<std::uint32_t>(picks_.size());
  alternatives.for_each([&](Pick pick) {
    if (first_source == initial_event || graph.store_at(access.location, pick.age) >= first_source)
      picks_.push_back(pick);
  });
  point.end_pick = static_cast<std::uint32_t>(picks_.size());
  if (point.first_pick == point.end_pick) return false;

  point.thread = thread;
  point.kind = access.kind;
  point.previous_in_thread = previous;
  point.step = engine_.now();
  point.first_event = graph.end();
  point.operation = engine_.operations_of(thread);
  point.code = access.site.code;
  point.location = access.location;
  point.is_yield = access.kind == AccessKind::fence && access.order == Order::relaxed;
  point.is_private = access.order == Order::plain && !is_used_by_others(thread, access.location);
  // Only a read of the newest store is sure to let every later store appear.
  const bool may_hide_stores = picks_[point.first_pick].age != 0;
  point.can_be_late = first_source == initial_event && !access.site.has_fixed_order();
  point.can_fail_spuriously = alternatives.can_fail_spuriously();
  point.oldest_age = alternatives.oldest_age();
  if (points_[previous].repeats != 0 && !points_[previous].is_deferred) keep_loop_going(point);
  if (engine_.memory().late_loads().has_open()) {
    add_answering_picks(point, alternatives);
    point.end_pick = static_cast<std::uint32_t>(picks_.size());
  }

  const auto id = static_cast<PointId>(points_.size());
  if (id <= root_.size()) {
    const Branch& branch = root_[id - 1];
    point.is_deferred = branch.kind == Branch::Kind::deferred;
    point.taken += branch.index;
    if (branch.kind == Branch::Kind::late) {
      late_picks_of(point).push_back(branch.pick);
      point.late_taken = 1;
    }
  }
  points_.push_back(point);
  last_in_thread_[index(thread)] = id;
  if (point.is_deferred) return false;
  if (may_hide_stores) request_deferral(id);
  schedule_.push_back({thread, pick_of(point)});
  has_unobserved_step_ = true;
  return true;
}

/// The earliest store that the access after `previous` may read, or `never` if it is deferred and has none yet.
EventId ReducedSearch::earliest_source(PointId previous, LocationId location) const {
  if (!points_[previous].is_deferred) return initial_event;
  const Graph& graph = engine_.graph();
  const EventId deferred_at = points_[previous].first_event;
  EventId earliest = never;
  for (std::size_t thread = 0; thread < graph.threads() && deferred_at < graph.end(); ++thread) {
    for (EventId id = graph.last_at(location, static_cast<ThreadId>(thread)); id >= deferred_at;
         id = graph[id].previous_here) {
      if (is_write(graph[id].kind)) earliest = std::min(earliest, id);
    }
  }
  return earliest;
}

bool ReducedSearch::is_used_by_others(ThreadId thread, LocationId location) const {
  for (std::size_t other = 0; other < engine_.graph().threads(); ++other) {
    if (other != index(thread) && engine_.graph().last_at(location, static_cast<ThreadId>(other)) != initial_event)
      return true;
  }
  return false;
}

ReducedSearch::PointId ReducedSearch::last_step_before(const Point& point) const {
  PointId id = point.previous_in_thread;
  while (points_[id].is_deferred) id = points_[id].previous_in_thread;
  return id;
}

/// If the access begins a third round of a loop, lets it see what it saw before, to find out whether the loop ends.
void ReducedSearch::keep_loop_going(Point& point) {
  const Graph& graph = engine_.graph();
  PointId earlier = point.previous_in_thread;
  while (points_[earlier].repeats != 0 &&
         (points_[earlier].code != point.code || points_[earlier].location != point.location)) {
    earlier = last_step_before(points_[earlier]);
  }
  if (points_[earlier].repeats == 0 || points_[earlier].operation != point.operation) return;

  // Spurious failures do not go on for ever.
  const auto first = picks_.begin() + point.first_pick;
  picks_.erase(std::remove_if(first, picks_.end(), [](Pick pick) { return pick.spurious; }), picks_.end());
  point.end_pick = static_cast<std::uint32_t>(picks_.size());
  const auto same = std::find_if(picks_.rbegin(), std::make_reverse_iterator(first), [&](Pick pick) {
    if (point.kind == AccessKind::store || point.is_private) return pick.age == 0;
    return graph.value_of(point.location, graph.store_at(point.location, pick.age)) == points_[earlier].value;
  });
  if (same.base() == first) return;
  std::iter_swap(first, same);
  point.is_dormant = true;
}

void ReducedSearch::observe() {
  if (!std::exchange(has_unobserved_step_, false)) return;
  const Graph& graph = engine_.graph();
  const auto id = static_cast<PointId>(points_.size() - 1);
  Point& point = points_[id];
  if (point.first_event >= graph.end()) return;  // The execution was stopped before the step.
  const Event& event = graph[point.first_event];
  const EventId last_event = point.first_event + (is_first_half(event.kind) ? 1 : 0);
  if (point_of_event_.size() < graph.end()) point_of_event_.resize(2 * static_cast<std::size_t>(graph.end()));
  point_of_event_[point.first_event] = point_of_event_[last_event] = id;

  causes_.reserve(id);
  causes_.advance(id, last_step_before(point), index(point.thread), last_event);
  if (point.kind != AccessKind::fence && !point.is_private) note_rivals(id, last_event);
  if (is_read(event.kind)) causes_.join(id, id, point_of_event_[event.source]);

  point.value = is_write(event.kind) ? event.value : graph.value_of(event.location, event.source);
  if (point.late_taken != 0) point.value = pick_of(point).value;
  count_repeats(point);
}

/// Looks at the accesses to the same location that the step does not depend on, its own source aside.
void ReducedSearch::note_rivals(PointId id, EventId event) {
  const Graph& graph = engine_.graph();
  const Point& point = points_[id];
  // Even a compare-exchange that failed may have done so only because of a rival.
  const bool may_write = point.kind != AccessKind::load;
  if (!may_write && !graph.cell(point.location).has_plain_access()) return;
  // A deferred step cannot come before a read that precedes all of its sources, so that read would wait in vain.
  const EventId earliest = may_write ? earliest_source(point.previous_in_thread, point.location) : never;
  for (std::size_t thread = 0; thread < graph.threads(); ++thread) {
    EventId rival = graph.last_at(point.location, static_cast<ThreadId>(thread));
    for (; rival > causes_.at(id, thread); rival = graph[rival].previous_here) {
      ++effort_;
      if (rival > earliest && is_read(graph[rival].kind)) request_deferral(point_of_event_[rival]);
      if (!conflict_ && conflict(graph[event], graph[rival])) conflict_ = {rival, event};
    }
  }
}

void ReducedSearch::count_repeats(Point& point) {
  const PointId previous = last_step_before(point);
  point.repeats = 0;
  point.ordinal = points_[previous].ordinal + 1;
  point.last_yield = points_[previous].is_yield ? points_[previous].ordinal : points_[previous].last_yield;
  const Graph& graph = engine_.graph();
  for (EventId id = graph[point.first_event].previous_here; id != initial_event; id = graph[id].previous_here) {
    const Point& earlier = points_[point_of_event_[id]];
    // Longer loops are not looked for, since that would take quadratic time.
    if (earlier.operation != point.operation || point.ordinal - earlier.ordinal > 4 * spin_steps) break;
    // A thread that yields is waiting, whatever it counts or reads from the clock meanwhile.
    const bool is_no_news = earlier.value == point.value || (point.is_private && point.last_yield >= earlier.ordinal);
    if (earlier.code == point.code && is_no_news) {
      point.repeats = points_[previous].repeats + 1;
      return;
    }
  }
  // A store's value is not known in advance, so it may have been taken for a repeat.
  point.is_dormant = false;
  wake_dormant(previous);
}

/// The loop ended by itself, so its rounds do differ and all their branches count.
void ReducedSearch::wake_dormant(PointId last) {
  for (PointId id = last; points_[id].repeats != 0; id = last_step_before(points_[id])) points_[id].is_dormant = false;
}

bool ReducedSearch::is_stuck(ThreadId thread) const {
  const Point& last = points_[last_in_thread_[index(thread)]];
  return !last.is_deferred && last.repeats >= spin_steps && last.is_dormant &&
         last.operation == engine_.operations_of(thread);
}

bool ReducedSearch::has_news_for(ThreadId thread) const {
  for (PointId id = last_in_thread_[index(thread)]; points_[id].is_dormant; id = last_step_before(points_[id])) {
    const Point& point = points_[id];
    const bool reads = (point.kind == AccessKind::load || point.kind == AccessKind::update) &&
                       !(point.is_private && !is_used_by_others(thread, point.location));
    if (reads && engine_.graph().cell(point.location).value != point.value) return true;
  }
  return false;
}

void ReducedSearch::request_deferral(PointId id) {
  Point& point = points_[id];
  if (std::exchange(point.should_defer, true)) return;
  if (id <= shared_through_) give_away(id, {Branch::Kind::deferred});
}

Branch ReducedSearch::branch_of(const Point& point) const {
  if (point.is_deferred) return {Branch::Kind::deferred};
  if (point.late_taken != 0) return {Branch::Kind::late, 0, pick_of(point)};
  return {Branch::Kind::picked, point.taken - point.first_pick};
}

Pick ReducedSearch::pick_of(const Point& point) const {
  return point.late_taken == 0 ? picks_[point.taken] : late_picks_[point.late_picks][point.late_taken - 1];
}

void ReducedSearch::give_away(PointId id, const Branch& branch) {
  SearchPath path;
  for (PointId above = 1; above < id; ++above) append_branch(path, branch_of(points_[above]));
  append_branch(path, branch);
  sink_(path);
}

void ReducedSearch::share_work() {
  // A dormant point may yet be woken, so it stays with this search.
  for (bool has_given = false;
       !has_given && shared_through_ + 1 < points_.size() && !points_[shared_through_ + 1].is_dormant;) {
    const Point& point = points_[++shared_through_];
    if (point.is_deferred) continue;
    for (std::uint32_t pick = point.taken + 1; pick < point.end_pick; ++pick)
      give_away(shared_through_, {Branch::Kind::picked, pick - point.first_pick});
    if (point.should_defer) give_away(shared_through_, {Branch::Kind::deferred});
    const std::span<const Pick> untried = std::span(late_picks_[point.late_picks]).subspan(point.late_taken);
    for (const Pick pick : untried) give_away(shared_through_, {Branch::Kind::late, 0, pick});
    has_given = point.should_defer || point.taken + 1 < point.end_pick || !untried.empty();
  }
}

bool ReducedSearch::share_all() {
  const auto is_dormant = [](const Point& point) { return point.is_dormant; };
  if (std::any_of(points_.begin() + shared_through_ + 1, points_.end(), is_dormant)) return false;
  while (shared_through_ + 1 < points_.size()) share_work();
  return true;
}

/// A thread that never got past its guard might have done so before those that closed it.
void ReducedSearch::note_rivals_of_blocked(ThreadId blocked, LocationId location) {
  const Graph& graph = engine_.graph();
  Point next;
  next.previous_in_thread = last_in_thread_[index(blocked)];
  const PointId last = last_step_before(next);
  const EventId earliest = earliest_source(next.previous_in_thread, location);
  for (std::size_t thread = 0; thread < graph.threads(); ++thread) {
    EventId rival = graph.last_at(location, static_cast<ThreadId>(thread));
    for (; rival > causes_.at(last, thread); rival = graph[rival].previous_here) {
      if (rival > earliest && is_read(graph[rival].kind)) request_deferral(point_of_event_[rival]);
    }
  }
}

void ReducedSearch::conclude() {
  admit_new_threads();
  observe();
  for (std::size_t thread = 0; thread < engine_.graph().threads() && engine_.now() == schedule_.size(); ++thread) {
    const Access* const access = engine_.blocked_access(static_cast<ThreadId>(thread));
    if (access != nullptr && access->kind == AccessKind::update &&
        engine_.graph().cell(access->location).newest != initial_event)
      note_rivals_of_blocked(static_cast<ThreadId>(thread), access->location);
  }
  for (std::size_t thread = 0; thread < last_in_thread_.size(); ++thread) {
    const Point& last = points_[last_in_thread_[thread]];
    if (!last.is_deferred && !is_stuck(static_cast<ThreadId>(thread))) wake_dormant(last_in_thread_[thread]);
  }
  if (is_arm(engine_.settings().model)) look_for_late_loads();
}

/// A point tries its picks, then being late, then being deferred. Each of these may have been asked for by those
/// before.
bool ReducedSearch::take_next_branch(Point& point) {
  if (point.is_deferred || point.is_dormant) return false;
  if (point.taken + 1 < point.end_pick) {
    ++point.taken;
  } else if (point.late_taken < late_picks_[point.late_picks].size()) {
    ++point.late_taken;
  } else {
    point.is_deferred = point.should_defer;
    return point.is_deferred;
  }
  return true;
}

bool ReducedSearch::advance() {
  conflict_.reset();
  runs_on_ = false;
  effort_ = 0;
  while (points_.size() - 1 > shared_through_) {
    Point& point = points_.back();
    if (take_next_branch(point)) {
      schedule_.resize(point.step);
      if (!point.is_deferred) schedule_.push_back({point.thread, pick_of(point)});
      has_unobserved_step_ = !point.is_deferred;
      if (picks_out_of_order_ || point.late_taken != 0) picks_out_of_order_ = is_out_of_order(schedule_);
      return true;
    }
    last_in_thread_[index(point.thread)] = point.previous_in_thread;
    picks_.resize(point.first_pick);
    if (point.late_picks != 0) unused_late_picks_.push_back(point.late_picks);
    points_.pop_back();
  }
  return false;
}

}  // namespace slotcheck
