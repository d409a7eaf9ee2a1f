// Runs the threads of a program as fibers, with a choice at every shared access.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/chooser.hpp>
#include <slotcheck/scheduler/fiber.hpp>
#include <slotcheck/scheduler/memory/memory.hpp>
#include <slotcheck/scheduler/outcome.hpp>

namespace slotcheck {

class Engine;

/// A program must do the same again when it is given the same answers.
class Program {
 public:
  virtual ~Program() = default;
  [[nodiscard]] virtual std::size_t threads() const = 0;
  /// Creates the shared state, before any thread starts. It makes no shared access.
  virtual void set_up(Engine& engine) = 0;
  virtual void run_thread(Engine& engine, ThreadId thread) = 0;
};

/// Replaces the memory orders that a program was written with.
class OrderOverride {
 public:
  virtual ~OrderOverride() = default;
  virtual Order order_for(const Access& access) = 0;
};

inline constexpr StepCount default_step_limit = 50'000;
inline constexpr StepCount least_step_limit = 1000;
inline constexpr StepCount greatest_step_limit = 10'000'000;

struct EngineSettings {
  Model model = Model::cpp;
  Timing timing = Timing::real_time;
  bool keeps_trace = false;
  /// The most steps in which no operation completes. After a tenth of them the engine schedules fairly and gives
  /// every load the newest store, so that only a true livelock reaches the limit.
  StepCount step_limit = default_step_limit;
  OrderOverride* orders = nullptr;
};

class Engine {
 public:
  /// The engine that is running a program on this thread, if any.
  [[nodiscard]] static Engine* running() { return running_; }

  const Outcome& run(Program& program, Chooser& chooser, const EngineSettings& settings);

  // For the program.

  LocationId add_location(Word initial) { return memory_.graph().add_location(initial); }

  [[gnu::always_inline]] Word load(const Access& access) {
    take_step(access, nullptr);
    if (!is_direct_) return load_from_graph(access);
    const Cell& cell = memory_.graph().cell(access.location);
    if (cell.watchers != 0) [[unlikely]]
      meet_watchers(access, false);
    absorb(cell.signature);
    return cell.value;
  }

  [[gnu::always_inline]] void store(const Access& access, Word value) {
    take_step(access, nullptr);
    if (!is_direct_ || access.bytes != all_bytes) return store_in_graph(access, value);
    Cell& cell = memory_.graph().cell(access.location);
    cell.value = value;
    cell.signature = absorb(1);
    if (cell.watchers != 0) [[unlikely]]
      meet_watchers(access, true);
  }

  UpdateResult update(const Access& access, const Update& update);
  void fence(Site site, Order order);

  /// Declares what the running thread's next write depends on.
  void depend_on(const Dependencies& dependencies) { memory_.expect(current_->id, dependencies); }

  /// Operations are the program's units of progress: slices and the step limit count them.
  void begin_operation() {
    current_->operation_start = now_;
    current_->steps_at_operation_start = own_steps();
  }
  struct Interval {
    /// The times of the operation's first step and of the step after its last.
    StepCount begin;
    StepCount end;
    StepCount steps;
  };
  [[gnu::always_inline]] Interval end_operation() {
    ++current_->operations;
    last_progress_ = patient_since_ = now_;
    if (slice_operations_ != 0 && --slice_operations_ == 0) {
      slice_end_ = now_ + slice_steps_;
      next_check_ = std::min(next_check_, slice_end_);
    }
    return {current_->operation_start, now_, own_steps() - current_->steps_at_operation_start};
  }

  /// Hints that the running thread waits for another.
  void yield() {
    has_yielded_ = true;
    next_check_ = now_;
  }
  /// Suspends the running thread while the newest store to the location of `access` has `value`.
  void park(const Access& access, Word value);
  /// Names the site to blame if the running thread ends with an exception.
  void expect_exception_from(Site site) { current_->thrown_from = site; }
  /// Ends the execution from inside one of its threads, or from a signal handler that interrupted one.
  [[noreturn]] void stop(Ending ending, std::string_view cause, Site site);

  // For choosers and reports.

  [[nodiscard]] StepCount now() const { return now_; }
  /// How many executions have begun.
  [[nodiscard]] std::uint64_t executions() const { return executions_; }
  [[nodiscard]] ThreadId current_thread() const { return current_->id; }
  [[nodiscard]] const Fiber& current_fiber() const { return current_->fiber; }
  [[nodiscard]] const Fiber& fiber_of(ThreadId thread) const { return threads_[index(thread)]->fiber; }
  [[nodiscard]] std::uint32_t operations_of(ThreadId thread) const { return threads_[index(thread)]->operations; }
  /// What memory could answer to the access that a runnable thread is about to make.
  [[nodiscard]] Alternatives alternatives_of(ThreadId thread);
  /// Whether a thread that was not woken could have been: see `Chooser::wakes_parked_threads`.
  [[nodiscard]] bool has_overdue_parked_thread() const;
  /// Identifies what the threads have read and written so far, whatever the interleaving was.
  [[nodiscard]] std::uint64_t behaviour() const;
  /// Identifies the state between two steps of a traced execution: the same, and modification order and store buffers.
  [[nodiscard]] std::uint64_t state_key() const;
  /// Holds no events under `sc` in real time, unless the execution is traced.
  [[nodiscard]] const Graph& graph() const { return memory_.graph(); }
  [[nodiscard]] const Trace& trace() const { return trace_; }

 private:
  enum class State : std::uint8_t { runnable, parked, finished };

  struct Thread {
    Fiber fiber;
    ThreadId id{};
    State state = State::runnable;
    /// The access at which the thread is suspended, or the one that made it park.
    Access pending;
    const Update* pending_update = nullptr;
    bool has_pending = false;
    Word parked_while = 0;
    Site thrown_from;
    std::uint64_t signature = 0;
    StepCount steps = 0;
    std::uint32_t operations = 0;
    StepCount operation_start = 0;
    StepCount steps_at_operation_start = 0;
  };

  [[gnu::always_inline]] void take_step(const Access& access, const Update* update) {
    if (now_ >= next_check_) [[unlikely]] {
      Thread* const self = current_;
      // The switch is made in the program's own frame, so that resuming it needs no mispredicted return.
      if (Context* next = offer_turn(access, update)) self->fiber.switch_to(*next);
    }
    ++now_;
  }

  /// Folds what the running thread has seen into its signature.
  std::uint64_t absorb(std::uint64_t seen) {
    return signature_ = (std::rotl(signature_, 23) + seen) * 0x9e3779b97f4a7c15ULL;
  }
  [[nodiscard]] StepCount own_steps() const { return current_->steps + (now_ - resumed_at_); }

  // Scheduling, in engine.cpp.
  static void enter_fiber();
  Context* offer_turn(const Access& access, const Update* update);
  Context* choose_next();
  Slice fair_slice();
  Context* hand_over(Thread& next);
  Context* end(Ending ending, const Thread& thread);
  void leave(State state);
  void plan_next_check();
  void meet_watchers(const Access& access, bool writes);

  // Accesses that go through the graph, in engine_accesses.cpp.
  Word load_from_graph(const Access& original);
  void store_in_graph(const Access& original, Word value);
  Pick pick_for(const Access& access, const Update* update);
  Access overridden(Access access, Update* update) const;
  void conclude(const Access& access, EventId first_event, Pick pick, bool writes);
  void report_race(EventId first, EventId second);
  void record_step(const Access& access, EventId first_event, Pick pick);

  static constinit thread_local Engine* running_;

  StepCount now_ = 0;
  /// The time at which the running thread must next ask whether it may go on.
  StepCount next_check_ = 0;
  /// Under `sc` in real time memory is one value per location, and the graph is needed only for a trace.
  bool is_direct_ = false;
  bool detects_overlaps_ = false;
  bool has_yielded_ = false;
  bool is_fair_ = false;
  std::uint64_t signature_ = 0;
  Thread* current_ = nullptr;

  StepCount slice_end_ = 0;
  StepCount slice_steps_ = 0;
  std::uint32_t slice_operations_ = 0;
  StepCount patience_ = 0;
  StepCount patient_since_ = 0;
  StepCount last_progress_ = 0;
  StepCount resumed_at_ = 0;

  Memory memory_;
  EngineSettings settings_;
  Program* program_ = nullptr;
  Chooser* chooser_ = nullptr;
  std::vector<std::unique_ptr<Thread>> threads_;
  std::size_t thread_count_ = 0;
  std::size_t started_ = 0;
  std::vector<ThreadId> runnable_;
  Context caller_;
  Outcome outcome_;
  Trace trace_;
  std::uint64_t executions_ = 0;
  /// Back the result of `alternatives_of`.
  Access offered_access_;
  Update offered_update_;
};

}  // namespace slotcheck
