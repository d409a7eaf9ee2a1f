// Which thread runs when.
#include <slotcheck/scheduler/engine.hpp>

#include <exception>
#include <utility>

#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

constinit thread_local Engine* Engine::running_ = nullptr;

const Outcome& Engine::run(Program& program, Chooser& chooser, const EngineSettings& settings) {
  program_ = &program;
  chooser_ = &chooser;
  settings_ = settings;
  thread_count_ = program.threads();
  memory_.reset(settings.model, settings.timing, thread_count_);
  detects_overlaps_ = settings.model == Model::sc && settings.timing == Timing::real_time;
  is_direct_ = detects_overlaps_ && !settings.keeps_trace && settings.orders == nullptr;
  has_yielded_ = is_fair_ = false;
  now_ = next_check_ = slice_end_ = last_progress_ = patient_since_ = resumed_at_ = slice_operations_ = 0;
  patience_ = unlimited_steps;
  outcome_.ending = Ending::finished;
  outcome_.race.reset();
  outcome_.fair_from.reset();
  trace_.clear();
  ++executions_;

  while (threads_.size() < thread_count_) threads_.push_back(std::make_unique<Thread>());
  runnable_.resize(thread_count_);
  for (std::size_t number = 0; number < thread_count_; ++number) {
    Thread& thread = *threads_[number];
    thread.fiber.restart<&Engine::enter_fiber>();
    runnable_[number] = thread.id = static_cast<ThreadId>(number);
    thread.state = State::runnable;
    thread.has_pending = false;
    thread.thrown_from = {};
    thread.signature = number + 1;
    thread.steps = thread.operations = thread.steps_at_operation_start = 0;
  }
  current_ = threads_.front().get();
  signature_ = current_->signature;
  started_ = 1;

  Engine* const outer = std::exchange(running_, this);
  caller_.switch_to(current_->fiber);
  running_ = outer;
  outcome_.steps = now_;
  outcome_.behaviour = behaviour();
  return outcome_;
}

void Engine::enter_fiber() {
  Engine& engine = *running_;
  const Thread& self = *engine.current_;
  try {
    if (self.id == ThreadId{}) engine.program_->set_up(engine);
    engine.program_->run_thread(engine, self.id);
  } catch (const std::exception& error) {
    engine.outcome_.cause.assign("threw an exception: ").append(error.what());
    engine.outcome_.ending = Ending::crash;
  } catch (...) {
    engine.outcome_.cause = "threw an exception";
    engine.outcome_.ending = Ending::crash;
  }
  // The fiber is left only here, since leaving a handler for good would leak its exception.
  if (engine.outcome_.ending == Ending::crash) engine.stop(Ending::crash, engine.outcome_.cause, {});
  engine.leave(State::finished);
}

void Engine::stop(Ending ending, std::string_view cause, Site site) {
  outcome_.ending = ending;
  outcome_.thread = current_->id;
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

Context* Engine::offer_turn(const Access& access, const Update* update) {
  Thread& self = *current_;
  self.pending = access;
  self.pending_update = update;
  Context* const next = choose_next();
  if (next != nullptr) {
    self.has_pending = true;
    ++memory_.graph().cell(access.location).watchers;
  }
  return next;
}

void Engine::leave(State state) {
  Thread& self = *current_;
  self.state = state;
  runnable_.erase(std::find(runnable_.begin(), runnable_.end(), self.id));
  self.fiber.switch_to(*choose_next());
}

void Engine::park(const Access& access, Word value) {
  Cell& cell = memory_.graph().cell(access.location);
  if (cell.value != value && chooser_->wakes_parked_threads()) return;
  ++cell.watchers;
  current_->pending = access;
  current_->parked_while = value;
  leave(State::parked);
}

bool Engine::has_overdue_parked_thread() const {
  return std::any_of(
      threads_.begin(), threads_.begin() + static_cast<std::ptrdiff_t>(thread_count_), [&](const auto& thread) {
        return thread->state == State::parked && graph().cell(thread->pending.location).value != thread->parked_while;
      });
}

/// Returns the context to switch to, or null if the running thread goes on.
inline Context* Engine::choose_next() {
  // Every thread first runs up to its first access, so that the chooser sees them all.
  if (started_ < thread_count_) return hand_over(*threads_[started_++]);

  if (runnable_.empty()) {
    for (std::size_t number = 0; number < thread_count_; ++number) {
      if (threads_[number]->state != State::parked) continue;
      return end(has_overdue_parked_thread() ? Ending::abandoned : Ending::deadlock, *threads_[number]);
    }
    return &caller_;
  }

  const StepCount stalled_for = now_ - last_progress_;
  if (stalled_for >= settings_.step_limit) return end(Ending::step_limit, *current_);
  const bool was_fair = std::exchange(is_fair_, is_fair_ || stalled_for >= settings_.step_limit / 10);
  const bool is_spinning = std::exchange(has_yielded_, false) || now_ - patient_since_ >= patience_;
  if (current_->state == State::runnable && now_ < slice_end_ && !is_spinning && was_fair == is_fair_) {
    plan_next_check();
    return nullptr;
  }

  const Slice slice = is_fair_ ? fair_slice() : chooser_->next_slice({runnable_, current_->id, is_spinning, now_});
  if (slice.is_empty()) return end(Ending::abandoned, *current_);
  slice_steps_ = slice.steps;
  slice_operations_ = slice.operations;
  slice_end_ = now_ + (slice.operations == 0 ? slice.steps : unlimited_steps);
  patience_ = slice.patience;
  patient_since_ = now_;
  plan_next_check();
  return slice.thread == current_->id ? nullptr : hand_over(*threads_[index(slice.thread)]);
}

inline void Engine::plan_next_check() {
  const StepCount stall_limit = is_fair_ ? settings_.step_limit : settings_.step_limit / 10;
  next_check_ = std::min({slice_end_, patient_since_ + patience_, last_progress_ + stall_limit});
}

/// Takes the threads in turn. The lengths vary, since threads in lockstep can defeat each other for ever.
Slice Engine::fair_slice() {
  if (!outcome_.fair_from) outcome_.fair_from = now_;
  const auto next = std::upper_bound(runnable_.begin(), runnable_.end(), current_->id);
  Random random(now_);
  return {next == runnable_.end() ? runnable_.front() : *next, 1 + random.below(2U << random.below(10))};
}

inline Context* Engine::hand_over(Thread& next) {
  current_->steps = own_steps();
  current_->signature = signature_;
  resumed_at_ = now_;
  current_ = &next;
  signature_ = next.signature;
  // An operation begins with its first step, not when its thread was last suspended.
  if (next.steps == next.steps_at_operation_start) next.operation_start = now_;
  if (std::exchange(next.has_pending, false)) --memory_.graph().cell(next.pending.location).watchers;
  return &next.fiber;
}

/// Wakes the threads that waited for this store, and finds the accesses that overlap this one in time.
void Engine::meet_watchers(const Access& access, bool writes) {
  Cell& cell = memory_.graph().cell(access.location);
  for (std::size_t number = 0; number < thread_count_; ++number) {
    Thread& other = *threads_[number];
    if (other.pending.location != access.location) continue;
    if (other.state == State::parked && cell.value != other.parked_while && chooser_->wakes_parked_threads()) {
      other.state = State::runnable;
      --cell.watchers;
      runnable_.insert(std::upper_bound(runnable_.begin(), runnable_.end(), other.id), other.id);
    }
    if (!other.has_pending || !detects_overlaps_ || outcome_.race) continue;
    const bool other_writes = other.pending_update != nullptr ? other.pending_update->writes_after(cell.value)
                                                              : other.pending.kind == AccessKind::store;
    if (conflict(writes || other_writes, access.order, access.bytes, other.pending.order, other.pending.bytes)) {
      outcome_.race = {access.location,
                       {current_->id, access.site.code, writes, now_ - 1},
                       {other.id, other.pending.site.code, other_writes, std::nullopt}};
    }
  }
}

std::uint64_t Engine::state_key() const {
  std::uint64_t key = behaviour();
  for (std::size_t number = 0; number < thread_count_; ++number) {
    key = scramble(key + (threads_[number].get() == current_ ? own_steps() : threads_[number]->steps));
  }
  for (std::size_t location = 0; location < graph().locations(); ++location) {
    for (EventId store = graph().cell(static_cast<LocationId>(location)).newest; store != initial_event;
         store = graph()[store].source) {
      key = scramble(key + graph()[store].signature + (memory_.is_buffered(store) ? 1 : 0));
    }
  }
  return key;
}

std::uint64_t Engine::behaviour() const {
  std::uint64_t sum = 0;
  for (std::size_t number = 0; number < thread_count_; ++number) {
    sum += scramble(threads_[number].get() == current_ ? signature_ : threads_[number]->signature);
  }
  return sum;
}

}  // namespace slotcheck
