// Which thread runs when.
#include <slotcheck/scheduler/engine.hpp>

#include <exception>

#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

void Engine::configure(const EngineSettings& settings, std::size_t threads, bool is_out_of_order) {
  settings_ = settings;
  is_out_of_order_ = is_out_of_order && is_arm(settings.model);
  settings_.keeps_trace |= is_out_of_order_;
  answered_.clear();
  waited_until_ = 0;
  initial_threads_ = threads;
  pool_.reserve(threads + most_spawned_threads);
  while (pool_.size() < threads) pool_.emplace_back(pool_.size());
  threads_ = {pool_.data(), threads};
  runnable_.resize(pool_.size());
  const bool is_observed = settings_.keeps_trace || settings.orders != nullptr;
  memory_.configure(settings.model, settings.timing, threads, is_observed);
  detects_overlaps_ = memory_.kind() == MemoryKind::newest_only;
  is_direct_ = detects_overlaps_ && !is_observed;
  choose_paths();
}

[[gnu::always_inline]] inline void Engine::reset_thread(Thread& thread) {
  thread.fiber.restart<&Engine::enter_fiber>();
  thread.state = State::runnable;
  thread.owed_fence = Order::relaxed;
  thread.guard = nullptr;
  thread.watched = LocationId::none;
  thread.thrown_from.code = nullptr;
  thread.signature = mix(index(thread.id) + 1, 1);
  thread.operations = 0;
}

void Engine::begin_execution(Program& program, Chooser& chooser, const EngineSettings& settings) {
  const std::size_t threads = program.threads();
  adds_fences_ = settings.orders != nullptr && settings.orders->adds_fences();
  if (threads != initial_threads_ || settings != settings_ || is_out_of_order_ || chooser.picks_out_of_order())
      [[unlikely]]
    configure(settings, threads, chooser.picks_out_of_order());
  if (!spawning_steps_.empty()) [[unlikely]] {
    spawning_steps_.clear();
    threads_ = threads_.first(initial_threads_);
    memory_.set_threads(initial_threads_);
  }
  program_ = &program;
  chooser_ = &chooser;
  stale_steps_ = chooser.stale_steps();
  memory_.reset();
  has_yielded_ = has_newcomer_ = is_exiting_ = false;
  guarded_threads_ = 0;
  now_ = next_check_ = slice_end_ = slice_operations_ = last_progress_ = resumed_at_ = 0;
  stall_limit_ = settings_.step_limit / 10;
  outcome_.ending = Ending::finished;
  outcome_.race.reset();
  outcome_.memory_fault.reset();
  outcome_.fair_from.reset();
  if (!trace_.empty()) trace_.clear();
  if (!never_late_.empty()) never_late_.clear();
  ++executions_;

  for (Thread& thread : threads_) {
    reset_thread(thread);
    runnable_[index(thread.id)] = thread.id;
  }
  turn_.runnable = {runnable_.data(), threads_.size()};
  current_ = threads_.data();
  current_id_ = {};
  signature_ = current_->signature;
  unstarted_ = threads_.size() - 1;
  running_ = this;
}

void Engine::enter_fiber() {
  Engine& engine = *running_;
  const ThreadId self = engine.current_id_;
  try {
    if (self == ThreadId{}) engine.program_->set_up(engine);
    engine.program_->run_thread(engine, self);
    engine.finish_thread();
  } catch (const std::exception& error) {
    engine.outcome_.cause.assign("threw an exception: ").append(error.what());
  } catch (...) {
    engine.outcome_.cause = "threw an exception";
  }
  // The fiber is left only here, since leaving a handler for good would leak its exception.
  engine.stop(Ending::crash, engine.outcome_.cause, {});
}

void Engine::stop(Ending ending, std::string_view cause, Site site) {
  outcome_.ending = ending;
  outcome_.thread = current_id_;
  outcome_.site = site.code != nullptr ? site : current_->thrown_from;
  outcome_.cause = cause;
  current_->fiber.switch_to(caller_);
  __builtin_unreachable();
}

Context* Engine::end(Ending ending, const Thread& thread) {
  outcome_.ending = ending;
  outcome_.thread = thread.id;
  outcome_.site = thread.pending.site;
  outcome_.cause.clear();
  return &caller_;
}

[[gnu::always_inline]] inline Context* Engine::hand_over(Thread& next) {
  current_->operation_steps += now_ - resumed_at_;
  current_->signature = signature_;
  resumed_at_ = now_;
  current_ = &next;
  current_id_ = next.id;
  signature_ = next.signature;
  // An operation begins with its first step, not when its thread was last suspended.
  next.operation_start = next.operation_steps == 0 ? now_ : next.operation_start;
  memory_.graph().cell(std::exchange(next.watched, LocationId::none)).drop_watcher();
  return &next.fiber;
}

[[gnu::always_inline]] inline Context* Engine::begin_slice(Slice slice) {
  slice_steps_ = slice.steps;
  slice_operations_ = slice.operations;
  slice_end_ = now_ + (slice.operations == 0 ? slice.steps : unlimited_steps);
  patience_ = std::min(slice.patience, stall_limit_);
  next_check_ = std::min(slice_end_, std::min(now_ + patience_, last_progress_ + stall_limit_));
  return slice.thread == current_id_ ? nullptr : hand_over(threads_[index(slice.thread)]);
}

[[gnu::always_inline]] inline Engine::Thread& Engine::next_to_start() {
  const std::size_t left = unstarted_--;
  if (answered_.empty()) [[likely]]
    return threads_[threads_.size() - left];
  const ThreadId thread = answered_.back();
  answered_.pop_back();
  return threads_[index(thread)];
}

/// Returns the context to switch to, or null if the running thread goes on.
[[gnu::always_inline]] inline Context* Engine::choose_next() {
  // Every thread first runs up to its first access, so that the chooser sees them all.
  if (unstarted_ != 0) return hand_over(next_to_start());
  if (now_ - last_progress_ >= stall_limit_) [[unlikely]]
    return choose_when_stalled();
  turn_.previous = current_id_;
  turn_.is_spinning = std::exchange(has_yielded_, false) | (now_ < slice_end_);
  turn_.has_newcomer = std::exchange(has_newcomer_, false);
  turn_.now = now_;
  turn_.next_access = &current_->pending;
  const Slice slice = chooser_->next_slice(turn_);
  if (slice.is_empty()) [[unlikely]]
    return end(Ending::abandoned, *current_);
  return begin_slice(slice);
}

/// Takes the threads in turn. The lengths vary, since threads in lockstep can defeat each other for ever.
Context* Engine::choose_when_stalled() {
  if (is_exiting_ || memory_.late_loads().has_open()) return &caller_;
  const StepCount stalled_for = now_ - last_progress_;
  if (stalled_for >= settings_.step_limit) return end(Ending::step_limit, *current_);
  if (!outcome_.fair_from) outcome_.fair_from = now_;
  const auto later = std::upper_bound(turn_.runnable.begin(), turn_.runnable.end(), current_id_);
  Random random(now_);
  const StepCount steps = std::min(1 + random.below(2U << random.below(10)), settings_.step_limit - stalled_for);
  stall_limit_ = unlimited_steps;
  Context* const next = begin_slice({later == turn_.runnable.end() ? turn_.runnable.front() : *later, steps});
  stall_limit_ = 0;
  return next;
}

Context* Engine::offer_turn() {
  Thread& self = *current_;
  Context* const next = choose_next();
  // Two atomics never race. An atomic that overlaps a plain access is found in the execution where they swap roles,
  // and always in a traced one.
  const bool may_overlap = (next != nullptr) & detects_overlaps_ & (!is_direct_ | (self.pending.order == Order::plain));
  self.watched = may_overlap ? self.pending.location : LocationId::none;
  memory_.graph().cell(self.watched).add_watcher();
  return next;
}

[[gnu::always_inline]] inline void Engine::remove_runnable(ThreadId thread) {
  // Which thread leaves first is random, so this does not branch on it.
  const std::size_t others = turn_.runnable.size() - 1;
  for (std::size_t at = 0; at < others; ++at)
    runnable_[at] = runnable_[at + static_cast<std::size_t>(runnable_[at] >= thread)];
  turn_.runnable = {runnable_.data(), others};
}

void Engine::make_runnable(Thread& thread) {
  thread.state = State::runnable;
  std::size_t at = turn_.runnable.size();
  turn_.runnable = {runnable_.data(), at + 1};
  for (; at > 0 && runnable_[at - 1] > thread.id; --at) runnable_[at] = runnable_[at - 1];
  runnable_[at] = thread.id;
}

Context& Engine::leave(State state) {
  current_->state = state;
  slice_end_ = 0;
  remove_runnable(current_id_);
  if (!turn_.runnable.empty()) return *choose_next();
  for (const Thread& thread : threads_) {
    if (thread.state != State::finished && !is_exiting_) [[unlikely]]
      return *end(has_overdue_parked_thread() ? Ending::abandoned : Ending::deadlock, thread);
  }
  return caller_;
}

ThreadId Engine::spawn() {
  // The threads that wait to be started must be the last ones, and a step has started all the others.
  const std::size_t number = threads_.size();
  if (pool_.size() == number) {
    pool_.emplace_back(number);
    runnable_.resize(pool_.size());
    turn_.runnable = {runnable_.data(), turn_.runnable.size()};
  }
  threads_ = {pool_.data(), number + 1};
  spawning_steps_.push_back(now_ - 1);
  memory_.set_threads(threads_.size());
  choose_paths();
  reset_thread(threads_.back());
  make_runnable(threads_.back());
  ++unstarted_;
  has_newcomer_ = true;
  next_check_ = slice_end_ = slice_operations_ = 0;
  return threads_.back().id;
}

void Engine::begin_exit() {
  constexpr StepCount last_steps = 1000;
  is_exiting_ = true;
  last_progress_ = now_ - stall_limit_ + std::min(stall_limit_, last_steps);
  next_check_ = slice_end_ = slice_operations_ = 0;
}

void Engine::take_guarded_step(const Guard& guard, const Access& access, const Update* update) {
  if (adds_fences_) make_added_fences(access);
  Thread* const self = current_;
  self->guard = &guard;
  self->pending = access;
  self->pending_update = update;
  ++guarded_threads_;
  if (!guard.is_open()) self->fiber.switch_to(leave(State::blocked));
  take_step(access, update);
  self->guard = nullptr;
  --guarded_threads_;
}

void Engine::reconsider_guards(LocationId location) {
  for (Thread& thread : threads_) {
    if (thread.guard == nullptr || thread.pending.location != location) continue;
    const bool is_open = thread.guard->is_open();
    if (is_open && thread.state == State::blocked) {
      make_runnable(thread);
      has_newcomer_ = true;
      next_check_ = slice_end_ = slice_operations_ = 0;
    } else if (!is_open && thread.state == State::runnable) {
      thread.state = State::blocked;
      remove_runnable(thread.id);
    }
  }
}

void Engine::park(const Access& access, Word value) {
  Cell& cell = memory_.graph().cell(access.location);
  if (cell.value != value && chooser_->wakes_parked_threads()) return;
  cell.add_watcher();
  Thread& self = *current_;
  self.pending = access;
  self.parked_while = value;
  self.fiber.switch_to(leave(State::parked));
}

bool Engine::has_overdue_parked_thread() const {
  return std::any_of(threads_.begin(), threads_.end(), [&](const Thread& thread) {
    return thread.state == State::parked && graph().cell(thread.pending.location).value != thread.parked_while;
  });
}

/// Wakes the threads that waited for this store, and finds the accesses that overlap this one in time.
void Engine::meet_watchers(Access access, bool writes) {
  Cell& cell = memory_.graph().cell(access.location);
  for (Thread& other : threads_) {
    if (other.pending.location != access.location) continue;
    if (other.state == State::parked && cell.value != other.parked_while && chooser_->wakes_parked_threads()) {
      make_runnable(other);
      cell.drop_watcher();
    }
    if (other.watched == LocationId::none || outcome_.race) continue;
    const bool other_writes = other.pending_update != nullptr ? other.pending_update->writes_after(cell.value)
                                                              : other.pending.kind == AccessKind::store;
    if (conflict(writes || other_writes, access.order, access.bytes, other.pending.order, other.pending.bytes)) {
      outcome_.race = {access.location,
                       {current_id_, access.site.code, writes, now_ - 1},
                       {other.id, other.pending.site.code, other_writes, std::nullopt}};
    }
  }
}

std::uint64_t Engine::state_key() const {
  std::uint64_t key = behaviour();
  for (const Step& step : trace_) key += scramble(index(step.thread) + 1);
  for (std::size_t location = 0; location < graph().locations(); ++location) {
    for (EventId store = graph().cell(static_cast<LocationId>(location)).newest; store != initial_event;
         store = graph()[store].source) {
      key = scramble(key + graph()[store].signature + (memory_.is_buffered(store) ? 1 : 0));
    }
  }
  return key;
}

}  // namespace slotcheck
