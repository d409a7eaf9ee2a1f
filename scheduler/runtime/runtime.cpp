// The life of an execution: its start, its progress, its output, and cleaning up after it.
#include <slotcheck/scheduler/runtime/runtime.hpp>

#include <unistd.h>

#include <algorithm>
#include <utility>

#include <slotcheck/scheduler/runtime/threads.hpp>
#include <slotcheck/scheduler/runtime/waiting.hpp>

namespace slotcheck {
namespace {

constexpr std::uint32_t blocks_per_count = 5'000'000;

}  // namespace

Runtime& Runtime::create() {
  // It is never destroyed, since hooks may be called until the process ends.
  if (instance_ == nullptr) instance_ = new Runtime;
  return *instance_;
}

Runtime::Runtime()
    : streams_([this](int descriptor, std::string_view text) {
        const InHook in_hook;
        print(descriptor, text);
      }),
      threads_(std::make_unique<Threads>(*this)),
      waiting_(std::make_unique<Waiting>(*this)) {
  // A copy also undoes what libraries write unseen, but a large one would cost more than the execution.
  constexpr std::size_t most_copied_bytes = 1U << 16U;
  const Image& image = user_image();
  if (&image != &images().front() && image.variables.size <= most_copied_bytes)
    first_variables_.assign(image.variables.start, image.variables.size);
}

Runtime::~Runtime() = default;

void Runtime::begin_execution(Engine& engine, const RuntimeSettings& settings) {
  engine_ = &engine;
  settings_ = settings;
  wishes_ = {};
  lock_in_operation_ = nullptr;
  is_alone_ = true;
  is_unsettled_ = false;
  constexpr StepCount longest_unwatched = 512;
  watches_progress_from_ =
      settings.is_program ? std::min(longest_unwatched, engine.settings().step_limit / 20) : unlimited_steps;
  blocks_left_ = blocks_per_count;
  counted_from_ = idle_counts_ = 0;
  hang_test_.reset();
  has_yielded_alone_ = false;
  announced_write_ = {};
  last_range_read_ = {};
  suspect_.reset();
  if (!written_lookalikes_.empty()) written_lookalikes_.clear();
  if (!ancestors_.empty()) ancestors_.clear();
  prints_.clear();
  standard_output_.clear();
  all_output_.clear();

  thread_states_.resize(std::max(thread_states_.size(), engine.graph().threads() + most_spawned_threads));
  for (ThreadState& thread : std::span(thread_states_).first(std::exchange(used_thread_states_, 0))) {
    thread.bytes_loaded = thread.informed_until = 0;
    thread.last_read = {};
    thread.lock_site = nullptr;
    thread.spurious_failure.code = nullptr;
    thread.stack_pointer = nullptr;
    thread.frames.clear();
    thread.stack_pieces.clear();
    thread.cycle_test_start = unlimited_steps;
  }
  shadow_.clear();
  if (!seen_frames_.empty()) seen_frames_.clear();
  faulty_bytes_ = {};
  announced_writes_ = 0;
  wide_values_.clear();
  side_locations_.clear();
  constexpr std::size_t gap_between_blocks = 64;
  arena_.clear(is_first_edition() ? 0 : gap_between_blocks);
  news_.clear();
  surroundings_.begin_execution();
  threads_->begin_execution();
  waiting_->begin_execution();
  thread_locals_.begin_execution();
  if (settings.is_program) streams_.divert();
  move_in();
}

void Runtime::move_in() {
  resident_id_ = engine_->current_thread();
  resident_ = &thread_states_[index(resident_id_)];
  used_thread_states_ = std::max(used_thread_states_, index(resident_id_) + 1);
  const Fiber& fiber = engine_->current_fiber();
  private_stack_ = {fiber.stack_bottom(),
                    tracks_frames() ? 0 : static_cast<std::size_t>(fiber.stack_top() - fiber.stack_bottom())};
  thread_locals_.move_to(resident_id_);
}

void Runtime::end_solitude() {
  if (!is_alone_) return;
  settle();
  is_alone_ = false;
}

void Runtime::resume_solitude() {
  settle();
  for (PieceId id = 1; id <= shadow_.pieces().size(); ++id) show_newest(id);
  is_alone_ = true;
}

void Runtime::require_whole_program() {
  if (settings_.mode.is_whole_program) return;
  wishes_.whole_program = true;
  suspect_.reset();
  stop(Ending::abandoned, "", nullptr);
}

void Runtime::end_execution() {
  leave_user_code();
  accessing_for = nullptr;
  thread_locals_.end_execution();
  streams_.restore();
  // The value has most likely caused whatever ended the execution.
  if (suspect_) engine_->note_memory_fault(suspect_->fault);
  for (const std::string& text : prints_) append_output(STDOUT_FILENO, text);
  undo_log_.restore();
  if (settings_.is_program) first_variables_.copy(user_image().variables.start, first_variables_.size());
}

void Runtime::stop(Ending ending, std::string_view cause, const void* code) {
  leave_user_code();
  engine_->stop(ending, cause, code == nullptr ? Site{} : site(code, Deed::none));
}

bool Runtime::is_inert_outside_heap(const volatile void* address) const {
  if (engine_->current_fiber().stack_holds(const_cast<const void*>(address))) return false;
  return thread_locals_.is_library_state(address) || (!is_first_edition() && inert_.holds(address));
}

void Runtime::settle_now() {
  is_unsettled_ = false;
  if (suspect_) report_suspect();
  // Steps let other threads in, so nothing that they share may be left open across one.
  if (prints_.empty()) [[likely]] {
    if (announced_write_.range.size != 0) store_announced_write();
    return;
  }
  const std::vector<std::string> prints = std::exchange(prints_, {});
  if (announced_write_.range.size != 0) store_announced_write();
  for (const std::string& text : prints) {
    touch(side_location(Purpose::output, 0), Order::relaxed,
          {nullptr, static_cast<std::uint32_t>(Deed::print), OrderChoice::fixed});
    append_output(STDOUT_FILENO, text);
  }
}

void Runtime::print(int descriptor, std::string_view text) {
  if (descriptor == STDIN_FILENO) refuse("standard input", __builtin_return_address(0));
  if (descriptor != STDOUT_FILENO || !settings_.mode.orders_output || is_alone_) return append_output(descriptor, text);
  // No other thread may run while this one is inside the C library's stream.
  prints_.emplace_back(text);
  is_unsettled_ = true;
}

void Runtime::append_output(int descriptor, std::string_view text) {
  constexpr std::size_t most_kept_bytes = 1U << 20U;
  if (all_output_.size() > most_kept_bytes) return;
  all_output_ += text;
  if (descriptor == STDOUT_FILENO) standard_output_ += text;
}

LocationId Runtime::side_location(Purpose purpose, std::uintptr_t key) {
  const auto known = std::find_if(side_locations_.rbegin(), side_locations_.rend(),
                                  [&](const SideLocation& side) { return side.key == key && side.purpose == purpose; });
  if (known != side_locations_.rend()) return known->location;
  return side_locations_.emplace_back(SideLocation{purpose, key, engine_->add_location(0)}).location;
}

void Runtime::touch(LocationId location, Order order, Site where) {
  engine_->update_when(AlwaysOpen(), {where, location, AccessKind::update, order}, {Update::Function::add, 0});
  note_step(location, where, 0);
}

void Runtime::fence(Order order, const void* code, OrderChoice choice) {
  settle();
  const Site where{site(code).code, 0, choice};
  engine_->fence(where, order);
  note_step(LocationId::none, where, 0);
}

void Runtime::yield(const void* code) {
  has_yielded_alone_ |= is_alone_;
  if (is_alone_) return;
  settle();
  engine_->yield();
  if (is_first_edition()) return;
  // It is a step, so that other threads get their turn even in a loop that only reads the clock.
  const Site where = site(code, Deed::yield);
  engine_->fence(where, Order::relaxed);
  note_step(LocationId::none, where, 0);
}

ByteRange Runtime::used_stack() {
  const ThreadState& thread = thread_state();
  const char* const top = engine_->current_fiber().stack_top();
  return {thread.stack_pointer,
          thread.stack_pointer == nullptr ? 0 : static_cast<std::size_t>(top - thread.stack_pointer)};
}

/// A step is progress if it shows its thread something new, or if the thread's own state keeps changing.
void Runtime::watch_progress(LocationId location, Site where, Word value) {
  // Each step takes memory, and a little more for each thread.
  constexpr StepCount most_steps = 5'000'000;
  constexpr std::size_t most_steps_times_threads = 100'000'000;
  if (engine_->now() >= most_steps)
    engine_->stop(Ending::abandoned, "more than 5,000,000 steps in one execution, which is the limit", where);
  if (engine_->now() * engine_->graph().threads() >= most_steps_times_threads)
    engine_->stop(Ending::abandoned, "more than 100,000,000 steps times threads in one execution, which is the limit",
                  where);
  if (news_.add(engine_->current_thread(), location, value)) return engine_->note_progress();
  if (engine_->steps_without_progress() < engine_->settings().step_limit / 40) return;
  ThreadState& thread = thread_state();
  const StepCount last_progress = engine_->now() - engine_->steps_without_progress();
  if (std::exchange(thread.cycle_test_start, last_progress) != last_progress) thread.cycle_test = {};
  if (deed_of(where) == Deed::yield) thread.cycle_test.note_yield();
  if (thread.cycle_test.observe(where.code, used_stack()) == CycleTest::Finding::moves_on) engine_->note_progress();
}

void Runtime::restart_hang_test(bool may_wait) { blocks_left_ = may_wait ? blocks_per_count / 100 : blocks_per_count; }

void Runtime::check_for_hang(const void* code) {
  constexpr std::uint32_t most_idle_counts = 200;
  constexpr std::string_view hangs = "loops without making any shared access";
  heartbeats = heartbeats + 1;
  blocks_left_ = blocks_per_count;
  if (std::exchange(counted_from_, engine_->now()) != engine_->now()) {
    idle_counts_ = 0;
    hang_test_.reset();
    return;
  }
  if (!settings_.is_program) stop(Ending::hang, hangs, code);

  // A program may compute for long, so it hangs only if it comes back to the same state.
  if (!hang_test_) {
    if (++idle_counts_ > most_idle_counts)
      refuse("a loop of more than a billion rounds without a shared access, which is the limit", code);
    hang_test_.emplace();
    writes_before_hang_test_ = writes_alone_;
    has_yielded_alone_ = false;
  }
  if (has_yielded_alone_) hang_test_->note_yield();
  const CycleTest::Finding finding = hang_test_->observe(code, used_stack());
  if (finding == CycleTest::Finding::cycles && writes_alone_ == writes_before_hang_test_)
    stop(Ending::hang, hangs, code);
  if (finding == CycleTest::Finding::undecided) {
    blocks_left_ = 1;
  } else {
    hang_test_.reset();
  }
}

}  // namespace slotcheck
