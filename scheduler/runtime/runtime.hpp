// What the hooks in instrumented code do with memory. Threads and waiting have classes of their own.
//
// A hook for a plain access only precedes it and carries no value. All fibers share one thread, so a read hook can
// put the simulated bytes in memory just before they are read, and the bytes of a write can be collected at the
// next hook. Until a second thread exists, the first is *alone*: its accesses are checked, but are not steps.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/runtime/arena.hpp>
#include <slotcheck/scheduler/runtime/call_sites.hpp>
#include <slotcheck/scheduler/runtime/deed.hpp>
#include <slotcheck/scheduler/runtime/inert_memory.hpp>
#include <slotcheck/scheduler/runtime/mode.hpp>
#include <slotcheck/scheduler/runtime/progress.hpp>
#include <slotcheck/scheduler/runtime/seen_frame.hpp>
#include <slotcheck/scheduler/runtime/shadow.hpp>
#include <slotcheck/scheduler/runtime/streams.hpp>
#include <slotcheck/scheduler/runtime/surroundings.hpp>
#include <slotcheck/scheduler/runtime/thread_locals.hpp>
#include <slotcheck/scheduler/runtime/undo_log.hpp>
#include <slotcheck/scheduler/runtime/user_code.hpp>
#include <slotcheck/scheduler/runtime/wide_values.hpp>

namespace slotcheck {

class SourceNames;
class Threads;
class Waiting;

struct RuntimeSettings {
  RuntimeMode mode;
  /// A program has no operations, may exit, and has its output captured. A register is the opposite.
  bool is_program = false;
  bool stops_at_memory_fault = true;
};

/// Other modes that an execution has shown to be worth running.
struct ModeWishes {
  /// It was abandoned for want of `RuntimeMode::is_whole_program`.
  bool whole_program = false;
  /// `Reuse::own_thread` would have given it another address.
  bool reuse = false;
};

class Runtime {
 public:
  /// Exists once compiled code has been simulated. Hooks use it only when they are called from the code under test.
  static Runtime& get() { return *instance_; }
  static Runtime& create();

  // For whoever runs the code.

  /// It is called on the first thread, which is then alone.
  void begin_execution(Engine& engine, const RuntimeSettings& settings);
  void end_solitude();
  /// For when all other threads have finished.
  void resume_solitude();
  void end_operation() {
    settle();
    if (resident_->lock_site != nullptr) [[unlikely]]
      lock_in_operation_ = std::exchange(resident_->lock_site, nullptr);
    surroundings_.end_operation();
  }
  /// Puts the program's global variables back as they were.
  void end_execution();
  [[nodiscard]] std::size_t bytes_loaded() { return thread_state().bytes_loaded; }
  /// Where some operation made a call that can wait for another thread, or null.
  [[nodiscard]] const void* lock_in_operation() const { return lock_in_operation_; }
  [[nodiscard]] ModeWishes wishes() const { return wishes_; }
  void restore_wishes(ModeWishes wishes) { wishes_ = wishes; }
  /// Gives the next operation its own allowance of basic blocks, a small one if it may well be waiting.
  void restart_hang_test(bool may_wait);

  // For reports of the last execution.

  /// They are the same in every run, and need no debug information unless `names` is given.
  [[nodiscard]] std::vector<std::string> location_names(SourceNames* names = nullptr);
  [[nodiscard]] std::span<const Piece> pieces() { return shadow_.pieces(); }
  [[nodiscard]] Arena& arena() { return arena_; }
  [[nodiscard]] const WideValues& wide_values() const { return wide_values_; }
  /// For a traced execution. Null if the location or address is on no stack, or in no instrumented function's frame.
  [[nodiscard]] const SeenFrame* frame_of(LocationId location) const;
  [[nodiscard]] const SeenFrame* last_frame_with(const void* address) const;
  /// What the first memory fault used, if that was freed memory.
  [[nodiscard]] ByteRange faulty_bytes() const { return faulty_bytes_; }
  /// A plain store becomes a step only at its thread's next hook. These count the hooks that come before such stores,
  /// and have a function called in one of them.
  [[nodiscard]] std::uint64_t last_announcement_of(ThreadId thread) const {
    return thread_states_[index(thread)].announcement;
  }
  void call_at_announced_write(std::uint64_t number, void (*callback)()) {
    awaited_write_ = number;
    on_awaited_write_ = callback;
  }
  /// As in "this+8", "heap2+16" and "counter". Nothing if the number is not an address that has a name.
  [[nodiscard]] std::optional<std::string> name_of_address(const void* address);
  [[nodiscard]] std::vector<const void*> path_of(const void* site) const { return call_sites_.path_of(site); }
  [[nodiscard]] const std::string& standard_output() const { return standard_output_; }
  /// Standard output and standard error together.
  [[nodiscard]] const std::string& all_output() const { return all_output_; }

  // For the hooks. `code` is their return address.

  [[gnu::always_inline]] void enter_hook(void* stack_pointer) {
    leave_user_code();
    resident_->stack_pointer = static_cast<char*>(stack_pointer);
  }
  [[gnu::always_inline]] void enter_user_code() {
    if (resident_id_ != engine_->current_thread()) move_in();
    user_thread_pointer = thread_pointer();
  }

  /// A quick test that is true for most addresses which are not simulated.
  [[nodiscard]] bool is_private(const volatile void* address) const {
    return !tracks_frames() && engine_->current_fiber().stack_holds(const_cast<const void*>(address));
  }
  /// The same, but faster. It holds only until a hook's first step, after which other threads may have run.
  [[nodiscard]] bool is_private_on_entry(const volatile void* address) const { return private_stack_.holds(address); }
  [[nodiscard]] bool is_inert(const volatile void* address) const {
    return !Arena::holds(address) && is_inert_outside_heap(address);
  }
  /// Whether an atomic access to the address is a step.
  [[nodiscard]] bool simulates(const volatile void* address) const {
    return !is_alone_ && !is_private_on_entry(address) && !is_inert(address);
  }
  [[nodiscard]] const InertMemory& inert_memory() const { return inert_; }

  void before_read(ByteRange range, const void* code);
  /// The value is about to be used, and not only copied.
  void before_scalar_read(ByteRange range, const void* code);
  void before_write(ByteRange range, const void* code);
  /// For the pointer to an object's table of virtual functions.
  void before_setting_table(void** address, void* table, const void* code);
  /// GCC may follow the hooks for a struct copy with a call of `memcpy`, which must not count again.
  void note_range_read(ByteRange range) { last_range_read_ = range; }
  void before_copy(ByteRange to, ByteRange from, const void* code);
  /// Changes the bytes as if the last store to them had written this value.
  void write_without_step(ByteRange range, Word value, const void* code);
  /// For an atomic access that is not a step.
  void before_real_atomic(ByteRange target, AccessKind kind, const void* code);

  // Most accesses are to exactly one piece, and take the shorter ways of runtime_short_ways.hpp.

  /// The piece that is exactly these bytes. `no_piece` means that the access must go the general way.
  template <std::size_t Size>
  PieceId exact_piece(const volatile void* address, const void* code);
  template <std::size_t Size, bool IsAtomic = true>
  Word load_piece(PieceId id, Order order, const void* code);
  template <std::size_t Size>
  void store_piece(PieceId id, Word value, Order order, const void* code);
  template <std::size_t Size>
  UpdateResult update_piece(PieceId id, Update update, Order order, const void* code);
  template <std::size_t Size>
  void before_read_of(const volatile void* address, const void* code);
  template <std::size_t Size>
  void before_write_of(const volatile void* address, const void* code);

  // Values of any size are passed through memory.
  void atomic_load(ByteRange target, void* result, Order order, const void* code);
  void atomic_store(ByteRange target, const void* value, Order order, const void* code);
  struct AtomicUpdate {
    Update::Function function;
    const void* operand;
    /// For a compare-exchange.
    const void* expected;
    Order order;
    Order failure_order;
  };
  /// Returns whether it wrote. An atomic of more than a word can only be exchanged or compared.
  bool atomic_update(ByteRange target, const AtomicUpdate& update, void* old, const void* code);
  void fence(Order order, const void* code, OrderChoice choice = OrderChoice::free);
  void yield(const void* code);

  void* allocate(std::size_t size, std::size_t alignment, const void* code);
  /// 0 if the address is not the start of a block.
  [[nodiscard]] std::size_t size_of_block(const void* address);
  void free(void* address, const void* code);

  [[nodiscard]] bool tracks_frames() const { return settings_.mode.is_whole_program; }
  /// A program's sites always have the calls that led to them. Those of other code get them only for a report, since
  /// following calls costs time. That changes no step.
  void want_call_paths(bool is_wanted) { wants_call_paths_ = is_wanted; }
  [[nodiscard]] bool follows_calls() const { return tracks_frames() || wants_call_paths_; }
  void enter_function(const void* return_address, void* stack_pointer, const void* code);
  void leave_function(void* stack_pointer, const void* code);
  /// Ends the life of all that is on the running thread's stack.
  void leave_all_functions();

  /// Counts basic blocks, to find a loop that makes no shared access. Returns whether `check_for_hang` is due.
  bool count_block() { return --blocks_left_ == 0; }
  void check_for_hang(const void* code);
  void print(int descriptor, std::string_view text);

  /// A memory fault. It returns if the execution is to go on past those.
  void fault(std::string_view cause, Site where, std::string_view relation = {}, Site related = {});
  [[noreturn]] void stop(Ending ending, std::string_view cause, const void* code);
  /// Ends the whole run with an error that names what cannot be simulated.
  [[noreturn]] void refuse(std::string_view what, const void* code) { stop(Ending::abandoned, what, code); }

  // For threads and waiting.

  /// Completes what earlier hooks have left open. It must precede every step.
  [[gnu::always_inline]] void settle() {
    last_range_read_ = {};
    if (is_unsettled_) settle_now();
  }
  void note_lock(const void* site) {
    if (!is_alone_ && !is_first_edition()) thread_state().lock_site = site;
  }
  /// Abandons the execution if its mode does not allow that much.
  void require_whole_program();
  [[gnu::always_inline]] Site site(const void* code) {
    return {settings_.is_program || wants_call_paths_ ? call_sites_.site_of(code, calling_site()) : code};
  }
  /// `code` may be inside a library.
  Site site(const void* code, Deed deed);
  /// The piece that is exactly these bytes, ready for a step. `after_step` must follow that.
  PieceId claim_piece(ByteRange bytes, Site where);
  [[nodiscard]] LocationId location_of(PieceId id) { return shadow_[id].location; }
  [[gnu::always_inline]] void after_step(PieceId id, Site where, AccessKind kind, Word value) {
    if (shadow_[id].needs_care_from(engine_->current_thread())) [[unlikely]]
      check_piece(id, where, kind);
    if (tracks_frames() && kind != AccessKind::store) learn_of(shadow_[id].stored_by);
    if (tracks_frames() && kind != AccessKind::load) shadow_[id].stored_by = engine_->now();
    note_step(shadow_[id].location, where, value);
  }
  /// The running thread may have been told what happened before that time.
  void learn_of(StepCount time) { thread_state().informed_until = std::max(thread_state().informed_until, time); }
  [[gnu::always_inline]] void note_step(LocationId location, Site where, Word value) {
    if (engine_->now() >= watches_progress_from_) [[unlikely]]
      watch_progress(location, where, value);
  }
  /// Puts the newest value in the real bytes, for code that has no hooks.
  void show_newest(PieceId id);
  /// Reports a fault if the value is what the heap holds until it is written.
  void require_written(ByteRange bytes, Word value, Site where);

  /// What a location that is not in memory stands for.
  enum class Purpose : std::uint8_t { thread, futex, exception, lock, heap, output };
  /// The same purpose and key give the same location throughout an execution. It starts as 0.
  LocationId side_location(Purpose purpose, std::uintptr_t key);
  /// A step that only puts the threads that make it in some order.
  void touch(LocationId location, Order order, Site where);

  [[nodiscard]] Engine& engine() const { return *engine_; }
  [[nodiscard]] const RuntimeSettings& settings() const { return settings_; }
  [[nodiscard]] bool is_first_edition() const { return settings_.mode.is_first_edition; }
  [[nodiscard]] bool is_alone() const { return is_alone_; }
  /// How often a thread that was alone has written memory other than its stack.
  [[nodiscard]] std::uint64_t writes_alone() const { return writes_alone_; }
  [[nodiscard]] Surroundings& surroundings() { return surroundings_; }
  [[nodiscard]] ThreadLocals& thread_locals() { return thread_locals_; }
  [[nodiscard]] Threads& threads() { return *threads_; }
  [[nodiscard]] Waiting& waiting() { return *waiting_; }

 private:
  /// The part of an access that falls in one piece.
  struct Part {
    PieceId piece;
    std::uint8_t bytes;
    Word value;
  };
  struct PlainAccess {
    ByteRange range;
    const void* code = nullptr;
  };
  /// A call of an instrumented function.
  struct Frame {
    char* stack_pointer;
    const void* return_address;
    /// An address in the function itself.
    const void* entry;
    /// The site of the call, once it is known.
    const void* site;
    EventId entered_after;
    StepCount entered_at;
  };
  struct ThreadState {
    std::vector<Part> reading;
    std::vector<Part> writing;
    std::size_t bytes_loaded = 0;
    StepCount informed_until = 0;
    PlainAccess last_read;
    Site announced_site;
    std::uint64_t announcement = 0;
    const void* lock_site = nullptr;
    /// As of the last hook: nothing below it is in use.
    char* stack_pointer = nullptr;
    std::vector<Frame> frames;
    /// The pieces on its stack, as a heap with the lowest address on top.
    std::vector<PieceId> stack_pieces;
    /// The shared pieces whose life it is ending.
    std::vector<PieceId> ending;
    /// Its last weak compare-exchange, if that failed spuriously in a search.
    struct {
      const void* code = nullptr;
      std::uint64_t local_state = 0;
      EventId event = initial_event;
    } spurious_failure;
    CycleTest cycle_test;
    /// The time of the last progress when that test began.
    StepCount cycle_test_start = unlimited_steps;
  };
  /// A superseded piece that a new one has its first value from.
  struct Ancestor {
    PieceId piece;
    std::uint8_t bytes;
    /// The threads, modulo 64, that have loaded it since.
    std::uint64_t visitors;
  };
  struct AtomicTarget {
    PieceId piece;
    Access access;
    Word bits;
    unsigned shift;
    bool is_wide;
  };

  Runtime();
  ~Runtime();

  static constexpr Word unwritten_value(std::size_t size) {
    return 0x0101010101010101ULL * Arena::unwritten_byte >> 8 * (sizeof(Word) - std::min(size, sizeof(Word)));
  }
  static constexpr bool has_unwritten_byte(Word value) {
    const Word differences = value ^ unwritten_value(sizeof(Word));
    return ((differences - 0x0101010101010101ULL) & ~differences & 0x8080808080808080ULL) != 0;
  }
  ThreadState& thread_state() { return thread_states_[index(engine_->current_thread())]; }

  // runtime_short_ways.hpp
  template <std::size_t Size>
  void finish_store(PieceId id, Word value);
  inline void announce_write(ByteRange range, const void* code);
  inline void write_heap_alone(ByteRange range, const void* code);
  inline UpdateResult make_update(const Access& access, const Update& update, const void* code);

  // runtime.cpp
  void move_in();
  [[nodiscard]] bool is_inert_outside_heap(const volatile void* address) const;
  void settle_now();
  void append_output(int descriptor, std::string_view text);
  void watch_progress(LocationId location, Site where, Word value);
  [[nodiscard]] ByteRange used_stack();

  // runtime_pieces.cpp
  PieceId piece_at(char* address, std::size_t most_bytes, bool is_read, const void* code);
  /// `no_piece` unless no piece has any of the bytes yet, and they can simply be given one.
  template <std::size_t Size>
  PieceId piece_for_first_access(const volatile void* address, const void* code);
  void join_block(PieceId id, Arena::Block& block);
  PieceId add_piece(ByteRange range, const void* code);
  void adopt_unseen_write(PieceId id, bool is_read, const void* code);
  /// `in_memory` must be up to date.
  Word value_in_memory(const Piece& piece) {
    return piece.is_wide() ? wide_values_.handle_of(piece.start, piece.size) : piece.in_memory;
  }
  void show(const Part& part);
  void retire(PieceId id, Piece::State state);
  PieceId reshape(ByteRange target, const void* code);
  void before_step(PieceId id, Site where);
  void check_piece(PieceId id, Site where, AccessKind kind);

  // runtime_accesses.cpp
  void split(ByteRange range, std::vector<Part>& parts, bool is_read, const void* code);
  void load_parts(std::vector<Part>& parts, Order order, const void* code);
  void take_written_values();
  void store_announced_write();
  bool may_be_copy_of(ByteRange source);
  [[nodiscard]] bool holds_write_across(ByteRange source);
  /// Settles, and returns true, if that is sure to come before the read.
  [[nodiscard]] bool settles_for_read(ByteRange source);
  PieceId atomic_piece(ByteRange target, bool is_load, const void* code);
  AtomicTarget atomic_target(PieceId id, ByteRange range, AccessKind kind, Order order, const void* code);
  void load_in_parts(ByteRange target, void* result, Order order, const void* code);
  void finish_atomic_write(const AtomicTarget& atomic, ByteRange target, Word value);
  void note_spurious_failure(const void* code);
  void abandon_if_retry_is_idle(const void* code);
  Word encode(const AtomicTarget& target, const void* value, std::size_t size);
  void decode(const AtomicTarget& target, Word word, ByteRange result);

  // runtime_heap.cpp
  /// Null, after a fault, if the bytes are not all in a block that is in use.
  [[gnu::always_inline]] Arena::Block* require_block(ByteRange bytes, const void* code) {
    Arena::Block* const block = arena_.block_covering(bytes);
    if (block == nullptr) fault_outside_blocks(bytes, code);
    return block;
  }
  [[gnu::cold]] void fault_outside_blocks(ByteRange bytes, const void* code);
  void require_birth_seen(const Arena::Block& block, Site where);
  void free_in_first_edition(Arena::Block& block, void* address, const void* code);
  void end_life(PieceId id, Piece::State state);
  void store_to_ended(Site where);
  void access_alone(ByteRange range, bool writes, const void* code);

  // runtime_unwritten.cpp
  void note_lookalike(ByteRange bytes);
  void note_lookalikes_in(ByteRange bytes);
  [[gnu::always_inline]] void note_written(ByteRange bytes) {
    if (!Arena::holds(bytes.start)) return;
    const auto has_lookalike = [&](std::size_t offset, std::size_t size) {
      return has_unwritten_byte(peek(bytes.start + offset, size));
    };
    if (bytes.size <= sizeof(Word) ? has_lookalike(0, bytes.size)
                                   : bytes.size > 2 * sizeof(Word) || has_lookalike(0, sizeof(Word)) ||
                                         has_lookalike(bytes.size - sizeof(Word), sizeof(Word)))
      note_lookalikes_in(bytes);
  }
  [[nodiscard]] bool is_unwritten(ByteRange bytes, Word value) const;
  void suspect_unwritten(ByteRange bytes, const void* code);
  void excuse_suspect(const PlainAccess& neighbour, bool writes);
  void report_suspect();

  // runtime_stacks.cpp
  [[gnu::always_inline]] const void* calling_site() {
    std::vector<Frame>& frames = thread_state().frames;
    return frames.empty() ? nullptr : frames.back().site != nullptr ? frames.back().site : find_calling_sites();
  }
  const void* find_calling_sites();
  [[nodiscard]] const void* users_call(const void* code);
  [[nodiscard]] std::optional<ThreadId> owner_of_stack(const void* address) const;
  LocationId location_on_stack(ByteRange range, Word value);
  PieceId& ended_local_at(const char* address) {
    return ended_locals_[reinterpret_cast<std::uintptr_t>(address) / 4 % ended_locals_.size()];
  }
  [[nodiscard]] const char* top_of_frame(ThreadId owner, std::size_t depth) const;
  [[nodiscard]] bool is_in_unknown_frame(const char* address, ThreadId owner) const;
  void remember_frame(const Piece& piece, ThreadId owner, const void* code);
  void add_stack_piece(PieceId id, ThreadId owner, const void* code);
  void end_stack_below(const char* limit, const void* code);

  static inline Runtime* instance_ = nullptr;

  Engine* engine_ = nullptr;
  RuntimeSettings settings_;
  ModeWishes wishes_;
  const void* lock_in_operation_ = nullptr;
  bool wants_call_paths_ = false;
  bool is_alone_ = false;
  /// There is an announced write, a suspect or a print.
  bool is_unsettled_ = false;
  /// The thread that last ran the code under test.
  ThreadId resident_id_{};
  ThreadState* resident_ = nullptr;
  /// Its stack, unless stacks are shared.
  ByteRange private_stack_;
  StepCount watches_progress_from_ = 0;

  std::uint32_t blocks_left_ = 0;
  /// The time when the count of blocks last began, and what has been learnt since.
  StepCount counted_from_ = 0;
  std::uint32_t idle_counts_ = 0;
  std::optional<CycleTest> hang_test_;
  std::uint64_t writes_alone_ = 0;
  std::uint64_t writes_before_hang_test_ = 0;
  bool has_yielded_alone_ = false;

  PlainAccess announced_write_;
  bool has_held_write_ = false;
  ByteRange last_range_read_;
  /// A read of heap memory that was never written. It is no fault if it turns out to be part of a copy.
  struct Suspect {
    PlainAccess read;
    MemoryFault fault;
  };
  std::optional<Suspect> suspect_;
  /// The words of the heap in which a byte that looks unwritten has been written.
  std::unordered_set<std::uintptr_t> written_lookalikes_;
  std::vector<std::string> prints_;
  std::string standard_output_;
  std::string all_output_;

  /// They never move.
  std::vector<ThreadState> thread_states_;
  std::size_t used_thread_states_ = 0;
  Shadow shadow_;
  std::unordered_map<PieceId, std::vector<Ancestor>> ancestors_;
  /// Pieces of stacks that only their own threads had used when they went out of scope. It may hold leftovers.
  std::array<PieceId, 1024> ended_locals_{};
  std::map<LocationId, SeenFrame> seen_frames_;
  ByteRange faulty_bytes_;
  std::uint64_t announced_writes_ = 0;
  std::uint64_t awaited_write_ = 0;
  void (*on_awaited_write_)() = nullptr;
  WideValues wide_values_;
  struct SideLocation {
    Purpose purpose;
    std::uintptr_t key;
    LocationId location;
  };
  std::vector<SideLocation> side_locations_;
  Arena arena_;
  UndoLog undo_log_;
  /// The variables of the user's module as they were loaded, if they are few.
  std::string first_variables_;
  ByteRange user_variables_ = user_image().variables;
  ByteRange user_code_ = user_image().code;
  InertMemory inert_;
  CallSites call_sites_;
  News news_;
  Surroundings surroundings_;
  ThreadLocals thread_locals_;
  Streams streams_;
  std::unique_ptr<Threads> threads_;
  std::unique_ptr<Waiting> waiting_;
};

/// Leaves the code under test for as long as it lives.
class InHook {
 public:
  [[gnu::always_inline]] InHook() { Runtime::get().enter_hook(__builtin_dwarf_cfa()); }
  [[gnu::always_inline]] ~InHook() { Runtime::get().enter_user_code(); }
  InHook(const InHook&) = delete;
  InHook& operator=(const InHook&) = delete;
};

/// The opposite.
class InUserCode {
 public:
  [[gnu::always_inline]] InUserCode() { Runtime::get().enter_user_code(); }
  [[gnu::always_inline]] ~InUserCode() { leave_user_code(); }
  InUserCode(const InUserCode&) = delete;
  InUserCode& operator=(const InUserCode&) = delete;
};

}  // namespace slotcheck
