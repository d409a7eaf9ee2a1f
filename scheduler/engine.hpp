// The engine runs the threads of a program one at a time, each as a fiber. Every shared access is one *step*. Before a
// step, a `Chooser` may switch to another thread; during it, the chooser may say which store a load reads, and `Memory`
// says which of those answers the model allows. docs/architecture.md has a glossary.
//
// To be fast, the chooser is not asked at each step. It grants a thread a *slice*: so many operations and steps.
//
// After a context switch the processor mispredicts every return, since its own stack of return addresses belongs to the
// other fiber. So the functions that switch are inlined into their callers.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/chooser.hpp>
#include <slotcheck/scheduler/fiber.hpp>
#include <slotcheck/scheduler/memory/memory.hpp>
#include <slotcheck/scheduler/outcome.hpp>
#include <slotcheck/scheduler/program.hpp>

namespace slotcheck {

class Engine {
 public:
  /// The engine that is running a program, if any.
  [[nodiscard]] static Engine* running() { return running_; }

  [[gnu::always_inline]] const Outcome& run(Program& program, Chooser& chooser, const EngineSettings& settings) {
    begin_execution(program, chooser, settings);
    caller_.switch_to(current_->fiber);
    running_ = nullptr;
    outcome_.steps = now_;
    if (is_out_of_order_) [[unlikely]]
      drop_if_unanswered();
    return outcome_;
  }

  // For the program.

  LocationId add_location(Word initial) { return add_locations({&initial, 1}); }
  /// They are consecutive, and this is the first.
  LocationId add_locations(std::span<const Word> initial) { return memory_.graph().add_locations(initial); }

  [[gnu::always_inline]] Word load(const Access& access) {
    take_step(access, nullptr);
    const Cell& cell = memory_.graph().cell(access.location);
    if (cell.is_settled()) [[likely]] {
      absorb(cell.signature);
      return cell.value;
    }
    if (access.bytes == all_bytes) return paths_for(access).load(*this, access.site, access.location);
    return load_in_general(access);
  }

  [[gnu::always_inline]] void store(const Access& access, Word value) {
    take_step(access, nullptr);
    if (access.bytes != all_bytes) return store_in_general(access, value);
    Cell& cell = memory_.graph().cell(access.location);
    if (is_direct_ && cell.is_settled()) [[likely]] {
      cell.value = value;
      cell.signature = sign_store();
      return;
    }
    paths_for(access).store(*this, access.site, access.location, value);
  }

  UpdateResult update(const Access& original, const Update& original_update);
  void fence(Site site, Order order);

  // A guarded access is made only while its guard is open, and always takes the newest store. Until then its thread
  // cannot run. Whoever may have opened or closed a guard must call `reconsider` before their next step.

  Word load_when(const Guard& guard, const Access& access);
  UpdateResult update_when(const Guard& guard, const Access& access, const Update& update);
  void reconsider(LocationId location) {
    if (guarded_threads_ != 0) reconsider_guards(location);
  }

  /// Adds a thread, which `Program::run_thread` will be called for. The caller's last step counts as its cause.
  ThreadId spawn();
  /// The execution is as good as over. The other threads get a few more steps, and need never finish.
  void begin_exit();
  /// Changes the value of the newest store without making a step, for memory that code without hooks has written.
  void amend(LocationId location, Word value) { memory_.graph().amend(location, value); }
  /// Replaces the site of the last step in the trace. A wait, for example, learns only afterwards that it timed out.
  void relabel_last_step(Site site) {
    if (!trace_.empty()) trace_.back().access.site = site;
  }
  void note_memory_fault(const MemoryFault& fault) {
    if (!outcome_.memory_fault) outcome_.memory_fault = fault;
  }

  /// Declares what the running thread's next access depends on.
  void depend_on(const Dependencies& dependencies) { memory_.depend_after(graph().last_in(current_id_), dependencies); }
  /// A late load is given its value in advance. That is impossible where values are handles for wider ones, which exist
  /// only once they have been stored.
  void forbid_late_loads(LocationId location) { never_late_.push_back(location); }
  /// Whether other threads have run between the running thread's last step and now, while it waited for a late load.
  [[nodiscard]] bool has_waited_since_step() const { return is_out_of_order_ && waited_until_ == now_; }

  /// Operations are the program's units of progress: slices and the step limit count them.
  void begin_operation() {
    current_->operation_start = resumed_at_ = now_;
    current_->operation_steps = current_->discounted_steps = 0;
  }
  /// The last step was on data of the thread's own, and so does not count towards its operation's length.
  void discount_step() { ++current_->discounted_steps; }
  struct Interval {
    /// The times of the operation's first step and of the step after its last.
    StepCount begin;
    StepCount end;
    StepCount steps;
  };
  [[gnu::always_inline]] Interval end_operation() {
    ++current_->operations;
    last_progress_ = now_;
    slice_end_ = --slice_operations_ == 0 ? now_ + slice_steps_ : slice_end_;
    next_check_ = std::min(slice_end_, now_ + patience_);
    return {current_->operation_start, now_,
            current_->operation_steps + (now_ - resumed_at_) - current_->discounted_steps};
  }

  /// Restarts the count towards a livelock. A program without operations calls this when a thread sees something new.
  void note_progress() { last_progress_ = is_exiting_ ? last_progress_ : now_; }
  [[nodiscard]] StepCount steps_without_progress() const { return now_ - last_progress_; }

  /// Hints that the running thread waits for another.
  void yield() {
    has_yielded_ = true;
    next_check_ = slice_end_ = slice_operations_ = 0;
  }
  /// Suspends the running thread while the newest store to the location of `access` has `value`.
  void park(const Access& access, Word value);
  /// The same as returning from `Program::run_thread`, without the returns.
  [[noreturn, gnu::always_inline]] void finish_thread() {
    Thread* const self = current_;
    self->fiber.switch_to(leave(State::finished));
    __builtin_unreachable();
  }
  /// Names the site to blame if the running thread ends with an exception.
  void expect_exception_from(Site site) { current_->thrown_from = site; }
  /// Ends the execution from inside one of its threads, or from a signal handler that interrupted one.
  [[noreturn]] void stop(Ending ending, std::string_view cause, Site site);

  // For choosers and reports.

  /// In each traced execution from now on, on the stack of the thread that has just made that step.
  void call_at_step(StepCount step, std::function<void()> callback) {
    awaited_step_ = step;
    on_awaited_step_ = std::move(callback);
  }

  [[nodiscard]] StepCount now() const { return now_; }
  /// How many executions have begun.
  [[nodiscard]] std::uint64_t executions() const { return executions_; }
  [[nodiscard]] ThreadId current_thread() const { return current_id_; }
  [[nodiscard]] const Fiber& current_fiber() const { return current_->fiber; }
  [[nodiscard]] const Fiber& fiber_of(ThreadId thread) const { return threads_[index(thread)].fiber; }
  [[nodiscard]] std::uint32_t operations_of(ThreadId thread) const { return threads_[index(thread)].operations; }
  /// What memory could answer to the access that a runnable thread is about to make.
  [[nodiscard]] Alternatives alternatives_of(ThreadId thread);
  /// The access whose closed guard keeps the thread from running, or null.
  [[nodiscard]] const Access* blocked_access(ThreadId thread) const {
    const Thread& owner = threads_[index(thread)];
    return owner.state == State::blocked ? &owner.pending : nullptr;
  }
  /// The access that a runnable thread is about to make.
  [[nodiscard]] const Access& pending_access(ThreadId thread) const { return threads_[index(thread)].pending; }
  /// For each spawned thread in turn, the step that caused it.
  [[nodiscard]] std::span<const StepCount> spawning_steps() const { return spawning_steps_; }
  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] bool is_exiting() const { return is_exiting_; }
  [[nodiscard]] const EngineSettings& settings() const { return settings_; }
  [[nodiscard]] const Memory& memory() const { return memory_; }
  [[nodiscard]] Memory& memory() { return memory_; }
  [[nodiscard]] bool allows_late_loads(LocationId location) const {
    return std::ranges::find(never_late_, location) == never_late_.end();
  }
  /// Takes back an execution that has ended: it says nothing about the program.
  void drop();
  /// Whether a thread is still parked although its location has changed. A search leaves such threads asleep, and then
  /// the execution is a dead end and no deadlock.
  [[nodiscard]] bool has_overdue_parked_thread() const;
  /// Equal when every load so far has read the same store, whatever the interleaving, and otherwise almost never.
  [[nodiscard]] std::uint64_t behaviour() const {
    current_->signature = signature_;
    std::uint64_t all = 0;
    for (const Thread& thread : threads_) all = mix(all, thread.signature);
    return all;
  }
  /// A hash of the state between two steps of a traced execution: `behaviour`, modification order and store buffers.
  [[nodiscard]] std::uint64_t state_key() const;
  /// Under sc and x86 an untraced run records few events or none, so this graph is complete only when tracing is on.
  [[nodiscard]] const Graph& graph() const { return memory_.graph(); }
  [[nodiscard]] const Trace& trace() const { return trace_; }

 private:
  /// A thread is `held` while it waits for the answer to a late load.
  enum class State : std::uint8_t { runnable, parked, blocked, held, finished };

  struct Thread {
    explicit Thread(std::size_t number) : fiber(number), id(static_cast<ThreadId>(number)) {}

    Fiber fiber;
    /// The access that the thread was last offered a turn at, or the one that made it park.
    Access pending;
    const Update* pending_update = nullptr;
    const Guard* guard = nullptr;
    /// Under sc, a race is two conflicting accesses that are pending at once. So a suspended thread *watches* the
    /// location of its next access, and whoever touches that location looks for it.
    LocationId watched = LocationId::none;
    ThreadId id{};
    State state = State::runnable;
    std::uint64_t signature = 0;
    std::uint32_t operations = 0;
    StepCount operation_start = 0;
    /// The steps of its current operation, up to when the thread was last resumed.
    StepCount operation_steps = 0;
    StepCount discounted_steps = 0;
    Word parked_while = 0;
    Site thrown_from;
    /// A fence that `OrderOverride` adds after the last access, and that is made before the next.
    Order owed_fence = Order::relaxed;
  };

  /// The code for an access to a whole location, compiled for one order and one kind of memory.
  struct Paths {
    Word (*load)(Engine&, Site, LocationId);
    void (*store)(Engine&, Site, LocationId, Word);
  };
  using PathsByOrder = std::array<Paths, order_count>;
  template <MemoryKind Kind>
  struct FastPaths;
  struct GeneralPaths;

  template <class Code>
  static constexpr PathsByOrder paths_of();
  [[nodiscard]] const Paths& paths_for(const Access& access) const {
    return paths_[static_cast<std::size_t>(access.order)];
  }

  [[gnu::always_inline]] void take_step(const Access& access, const Update* update) {
    if (adds_fences_) [[unlikely]]
      make_added_fences(access);
    if (now_ >= next_check_) [[unlikely]] {
      Thread* const self = current_;
      self->pending = access;
      self->pending_update = update;
      if (Context* next = offer_turn()) self->fiber.switch_to(*next);
    }
    ++now_;
  }

  static std::uint64_t mix(std::uint64_t earlier, std::uint64_t seen) {
    return (std::rotl(earlier, 23) + seen) * 0x9e3779b97f4a7c15ULL;
  }
  /// Folds what the running thread has seen into its signature.
  std::uint64_t absorb(std::uint64_t seen) { return signature_ = mix(signature_, seen); }

  std::uint64_t sign_store() { return signature_ += 0x632be59bd9b4e019ULL; }

  // Scheduling, in engine.cpp.
  void begin_execution(Program& program, Chooser& chooser, const EngineSettings& settings);
  void configure(const EngineSettings& settings, std::size_t threads, bool is_out_of_order);
  static void reset_thread(Thread& thread);
  static void enter_fiber();
  void make_runnable(Thread& thread);
  void remove_runnable(ThreadId thread);
  void take_guarded_step(const Guard& guard, const Access& access, const Update* update);
  void reconsider_guards(LocationId location);
  Context* offer_turn();
  Context& leave(State state);
  Context* choose_next();
  Context* choose_when_stalled();
  Context* begin_slice(Slice slice);
  Context* hand_over(Thread& next);
  Context* end(Ending ending, const Thread& thread);
  void meet_watchers(Access access, bool writes);

  // Accesses, in engine_accesses.cpp. Each is the running thread's, and has taken its step.
  void choose_paths();
  void override_order(Access& access, Update* update) const;
  void make_added_fences(Access next);
  Word load_in_general(Access access);
  void store_in_general(Access access, Word value);
  Pick pick_for(MemoryKind kind, const Access& access, const Update* update, bool is_guarded = false);
  UpdateResult finish_update(const Access& original, const Update& original_update, bool is_guarded);
  Word finish_load(MemoryKind kind, bool is_observed, const Access& access, Pick pick);
  void finish_store(MemoryKind kind, bool is_observed, const Access& access, Pick pick, Word value);
  [[nodiscard]] bool must_meet_watchers(MemoryKind kind, LocationId location, bool writes) const;
  /// What must be looked up before an access adds its events, and is needed after.
  struct Outset {
    EventId first_event;
    bool may_race;
  };
  [[nodiscard]] Outset outset_of(MemoryKind kind, const Access& access) const;
  Word conclude(MemoryKind kind, bool is_observed, const Access& access, Outset outset, Pick pick, bool writes,
                Word result);
  Word look_for_race(Word result);
  void record_step(const Access& access, EventId first_event, Pick pick);
  void add_update(Access& access, const Update& update, EventId source, Word old, bool writes);

  // Executions in which loads may be late, in engine_late_loads.cpp.
  UpdateResult access_out_of_order(Access access, const Update* update, Word stored, bool is_guarded);
  Pick pick_out_of_order(const Access& access, const Update* update, Word stored, bool is_guarded);
  void answer_late_loads(std::uint8_t answers);
  void wait_for_late_loads();
  void drop_if_unanswered();
  Thread& next_to_start();

  static inline constinit Engine* running_ = nullptr;

  StepCount now_ = 0;
  /// The time at which the running thread must next ask whether it may go on.
  StepCount next_check_ = 0;
  std::uint64_t signature_ = 0;
  Thread* current_ = nullptr;
  ThreadId current_id_{};
  /// Under `sc` in real time memory is one value per location, and the graph is needed only for a trace.
  bool is_direct_ = false;
  bool detects_overlaps_ = false;
  bool adds_fences_ = false;
  bool has_yielded_ = false;
  bool has_newcomer_ = false;
  bool is_exiting_ = false;
  bool is_out_of_order_ = false;
  StepPattern stale_steps_;

  StepCount slice_end_ = 0;
  StepCount slice_steps_ = 0;
  std::uint32_t slice_operations_ = 0;
  StepCount patience_ = 0;
  StepCount last_progress_ = 0;
  /// After this many steps without progress the engine looks into it; 0 once it schedules fairly.
  StepCount stall_limit_ = 0;
  StepCount resumed_at_ = 0;

  PathsByOrder paths_{};
  Memory memory_;
  EngineSettings settings_;
  Program* program_ = nullptr;
  Chooser* chooser_ = nullptr;
  /// Every thread that any execution has needed, of which `threads_` is the part in use. Its elements never move.
  std::vector<Thread> pool_;
  std::span<Thread> threads_;
  std::size_t initial_threads_ = 0;
  /// That many threads have yet to run up to their next access: those in `answered_`, and then the last ones.
  std::size_t unstarted_ = 0;
  std::vector<ThreadId> answered_;
  StepCount waited_until_ = 0;
  std::vector<LocationId> never_late_;
  std::size_t guarded_threads_ = 0;
  std::vector<StepCount> spawning_steps_;
  std::vector<ThreadId> runnable_;
  Turn turn_;
  Context caller_;
  Outcome outcome_;
  Trace trace_;
  StepCount awaited_step_ = unlimited_steps;
  std::function<void()> on_awaited_step_;
  std::uint64_t executions_ = 0;
  /// The result of `alternatives_of` refers to these two.
  Access offered_access_;
  Update offered_update_;
};

}  // namespace slotcheck
