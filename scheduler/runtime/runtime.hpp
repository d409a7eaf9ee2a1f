// What the hooks in a user's instrumented register do.
//
// A hook for a plain access only precedes it and carries no value. All fibers share one thread, so a read hook can
// put the simulated bytes in memory just before they are read, and the bytes of a write can be collected at the
// next hook.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/lock.hpp>
#include <slotcheck/scheduler/runtime/arena.hpp>
#include <slotcheck/scheduler/runtime/shadow.hpp>
#include <slotcheck/scheduler/runtime/surroundings.hpp>
#include <slotcheck/scheduler/runtime/user_code.hpp>

namespace slotcheck {

/// Leaves the user's code for as long as it lives.
class InHook {
 public:
  InHook() { in_user_code = false; }
  ~InHook() { in_user_code = true; }
  InHook(const InHook&) = delete;
  InHook& operator=(const InHook&) = delete;
};

struct ByteRange {
  char* start = nullptr;
  std::size_t size = 0;

  ByteRange() = default;
  ByteRange(const volatile void* address, std::size_t bytes)
      : start(static_cast<char*>(const_cast<void*>(address))), size(bytes) {}
  [[nodiscard]] char* end() const { return start + size; }
  friend bool operator==(const ByteRange&, const ByteRange&) = default;
};

class Runtime {
 public:
  /// Exists once a user's register has been simulated. Hooks use it only while `in_user_code` is set.
  static Runtime& get() { return *instance_; }
  static Runtime& create();

  // For the register's adapter.

  /// Until `begin_threads`, accesses are not simulated: they make the initial state.
  void begin_execution(Engine& engine);
  void begin_threads() { is_constructing_ = false; }
  void end_operation() {
    collect_write();
    surroundings_.end_operation();
  }
  /// Puts the program's global variables back as they were.
  void end_execution();
  [[nodiscard]] std::size_t bytes_loaded() const { return threads_[index(engine_->current_thread())].bytes_loaded; }
  [[nodiscard]] std::vector<std::string> location_names();

  // For the hooks. `code` is their return address.

  [[nodiscard]] bool is_on_own_stack(const volatile void* address) const {
    return engine_->current_fiber().stack_holds(const_cast<const void*>(address));
  }
  [[nodiscard]] bool simulates(const volatile void* address) const {
    return !is_constructing_ && !is_on_own_stack(address);
  }
  /// For a write that is not simulated.
  void keep_for_undo(ByteRange range) {
    if (is_constructing_) save_original(range);
  }
  void before_read(ByteRange range, const void* code);
  void before_write(ByteRange range, const void* code);
  /// GCC may follow the hooks for a struct copy with a call of `memcpy`, which must not count again.
  void note_range_read(ByteRange range) { last_range_read_ = range; }
  void before_copy(ByteRange to, ByteRange from, const void* code);

  // Most accesses are to exactly one piece, and take these shorter ways. They are inlined into the hooks, because
  // each return that follows a context switch is mispredicted.

  /// The piece that is exactly these bytes. `no_piece` means that the access must go the general way.
  template <std::size_t Size>
  [[gnu::always_inline]] Shadow::PieceId exact_piece(const volatile void* address) {
    if (Size > sizeof(Word)) return Shadow::no_piece;
    const ByteRange range(address, Size);
    const Shadow::PieceId id = shadow_.recall(range.start);
    if (id == Shadow::no_piece) [[unlikely]]
      return add_exact_piece<Size>(range.start);
    const Piece& piece = shadow_[id];
    return piece.size == Size && peek(range.start, Size) == piece.in_memory ? id : Shadow::no_piece;
  }
  [[gnu::always_inline]] Word load_piece(Shadow::PieceId id, Order order, const void* code) {
    collect_write();
    thread_state().bytes_loaded += shadow_[id].size;
    return engine_->load({{code}, shadow_[id].location, AccessKind::load, order});
  }
  [[gnu::always_inline]] void store_piece(Shadow::PieceId id, Word value, Order order, const void* code) {
    collect_write();
    engine_->store({{code}, shadow_[id].location, AccessKind::store, order}, value);
  }
  template <std::size_t Size>
  [[gnu::always_inline]] void before_read_of(const volatile void* address, const void* code) {
    const Shadow::PieceId id = announced_write_.size == 0 ? exact_piece<Size>(address) : Shadow::no_piece;
    if (id == Shadow::no_piece) return before_read({address, Size}, code);
    const Word value = load_piece(id, Order::plain, code);
    shadow_[id].show(value, Size);
  }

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
  void fence(Order order, const void* code);
  void yield();

  struct LockState {
    const void* address;
    LocationId location;
    /// For a recursive mutex.
    ThreadId owner;
    std::uint32_t depth;
  };
  /// The reference lasts only until the next step.
  LockState& lock_state(const void* address);
  Lock lock_at(const void* address, const void* code) { return {*engine_, lock_state(address).location, {code}}; }

  void* allocate(std::size_t size, std::size_t alignment);
  [[nodiscard]] std::size_t size_of_block(const void* address) { return arena_.block_at(address).size; }
  /// Overwrites the block, so that a use after the free is a race or a wrong value.
  void free(void* address, const void* code);

  /// Counts basic blocks, to find a loop that makes no shared access.
  void count_block(const void* code) {
    if (--blocks_left_ == 0) [[unlikely]]
      require_a_step(code);
  }
  [[noreturn]] void stop(Ending ending, std::string_view cause, const void* code);
  /// Ends the whole run with an error that names what cannot be simulated.
  [[noreturn]] void refuse(std::string_view what, const void* code) { stop(Ending::abandoned, what, code); }

  [[nodiscard]] Engine& engine() const { return *engine_; }
  [[nodiscard]] Surroundings& surroundings() { return surroundings_; }
  [[nodiscard]] bool is_constructing() const { return is_constructing_; }

 private:
  /// The part of an access that falls in one piece.
  struct Part {
    Shadow::PieceId piece;
    std::uint8_t bytes;
    Word value;
  };
  struct ThreadState {
    std::vector<Part> reading;
    std::vector<Part> writing;
    std::size_t bytes_loaded = 0;
  };
  struct AtomicTarget {
    Access access;
    Word bits;
    unsigned shift;
    bool is_wide;
  };

  ThreadState& thread_state() { return threads_[index(engine_->current_thread())]; }
  Shadow::PieceId piece_at(char* address, std::size_t most_bytes, const void* code);
  Shadow::PieceId add_piece(ByteRange range, const void* code);
  /// Only in the arena, where nothing needs to be refused or undone.
  template <std::size_t Size>
  [[gnu::noinline]] Shadow::PieceId add_exact_piece(char* start) {
    const bool is_aligned = reinterpret_cast<std::uintptr_t>(start) % Size == 0;
    if (!Arena::holds(start) || is_constructing_ || !is_aligned || !shadow_.is_free(start, Size))
      return Shadow::no_piece;
    const Word initial = peek(start, Size);
    return shadow_.add(start, Size, engine_->add_location(initial), initial);
  }
  char* add_part(char* start, ByteRange range, std::vector<Part>& parts, const void* code);
  void split(ByteRange range, std::vector<Part>& parts, const void* code);
  void show(const Part& part);
  void require_untouched(const Piece& piece, const void* code);
  [[gnu::always_inline]] void collect_write() {
    last_range_read_ = {};
    if (announced_write_.size != 0) store_announced_write();
  }
  [[gnu::always_inline]] void store_announced_write() {
    announced_write_ = {};
    const void* const code = announced_at_;
    for (const Part& part : take_written_parts())
      engine_->store({{code}, shadow_[part.piece].location, AccessKind::store, Order::plain, part.bytes}, part.value);
  }
  std::span<const Part> take_written_parts();
  void require_a_step(const void* code);
  bool may_be_copy_of(ByteRange source);
  const Piece& first_piece_of(ByteRange atomic, const void* code);
  AtomicTarget atomic_target(const Piece& piece, ByteRange range, AccessKind kind, Order order, const void* code);
  void load_in_parts(ByteRange target, void* result, Order order, const void* code);
  Word encode(const AtomicTarget& target, const void* value, std::size_t size);
  void decode(const AtomicTarget& target, Word word, ByteRange result);
  void save_original(ByteRange range);

  static constexpr std::uint32_t most_blocks_between_steps = 5'000'000;
  static inline Runtime* instance_ = nullptr;

  Engine* engine_ = nullptr;
  bool is_constructing_ = false;
  /// The C library writes it unseen, so it is not simulated.
  const void* errno_address_ = nullptr;
  std::uint32_t blocks_left_ = 0;
  /// The time when the count of blocks last began.
  StepCount counted_from_ = 0;
  ByteRange announced_write_;
  const void* announced_at_ = nullptr;
  ByteRange last_range_read_;
  std::vector<ThreadState> threads_;
  Shadow shadow_;
  WideValues wide_values_;
  Arena arena_;
  Surroundings surroundings_;
  std::vector<LockState> locks_;
  std::vector<std::pair<char*, std::string>> originals_;
};

}  // namespace slotcheck
