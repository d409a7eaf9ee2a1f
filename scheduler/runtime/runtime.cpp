// The life of an execution: its locations, its heap, and cleaning up after it.
#include <slotcheck/scheduler/runtime/runtime.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include <slotcheck/scheduler/runtime/images.hpp>

#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#endif

namespace slotcheck {

Runtime& Runtime::create() {
#if __has_include(<sys/single_threaded.h>)
  // Otherwise std::shared_ptr counts without atomics, since the process has only one real thread.
  __libc_single_threaded = 0;
#endif
  static Runtime runtime;
  return *(instance_ = &runtime);
}

void Runtime::begin_execution(Engine& engine) {
  engine_ = &engine;
  is_constructing_ = true;
  errno_address_ = &errno;
  blocks_left_ = most_blocks_between_steps;
  counted_from_ = 0;
  announced_write_ = last_range_read_ = {};
  if (threads_.size() < engine.graph().threads()) threads_.resize(engine.graph().threads());
  for (ThreadState& thread : threads_) thread.bytes_loaded = 0;
  shadow_.clear();
  wide_values_.clear();
  arena_.clear();
  locks_.clear();
  surroundings_.begin_execution();
}

void Runtime::save_original(ByteRange range) {
  if (!Arena::holds(range.start) && !is_on_own_stack(range.start))
    originals_.emplace_back(range.start, std::string(range.start, range.size));
}

void Runtime::end_execution() {
  in_user_code = false;
  accessing_for = nullptr;
  for (; !originals_.empty(); originals_.pop_back()) {
    // Constants are among them, and cannot be written.
    const auto& [start, bytes] = originals_.back();
    if (std::string_view(start, bytes.size()) != bytes) bytes.copy(start, bytes.size());
  }
}

void Runtime::stop(Ending ending, std::string_view cause, const void* code) {
  in_user_code = false;
  engine_->stop(ending, cause, {code});
}

void Runtime::require_a_step(const void* code) {
  if (std::exchange(counted_from_, engine_->now()) == engine_->now())
    stop(Ending::hang, "loops without making any shared access", code);
  blocks_left_ = most_blocks_between_steps;
}

Shadow::PieceId Runtime::add_piece(ByteRange range, const void* code) {
  // Reading the bytes may fault, and that is the register's doing.
  accessing_for = code;
  const Word first_word = peek(range.start, std::min(range.size, sizeof(Word)));
  if (!Arena::holds(range.start)) {
    if (is_thread_local(range.start)) refuse("a thread_local variable", code);
    for (std::size_t thread = 0; thread < engine_->graph().threads(); ++thread) {
      if (engine_->fiber_of(static_cast<ThreadId>(thread)).stack_holds(range.start))
        refuse("a variable on another thread's stack", code);
    }
    save_original(range);
  }
  accessing_for = nullptr;
  const Word initial = range.size > sizeof(Word) ? wide_values_.handle_of(range.start, range.size) : first_word;
  return shadow_.add(range.start, range.size, engine_->add_location(initial), first_word);
}

Runtime::LockState& Runtime::lock_state(const void* address) {
  collect_write();
  const auto known =
      std::find_if(locks_.begin(), locks_.end(), [&](const LockState& lock) { return lock.address == address; });
  return known != locks_.end() ? *known : locks_.emplace_back(LockState{address, engine_->add_location(0), {}, 0});
}

void Runtime::yield() {
  collect_write();
  engine_->yield();
}

void* Runtime::allocate(std::size_t size, std::size_t alignment) {
  void* const memory = arena_.allocate(size, alignment);
  if (memory == nullptr) refuse("more than 256 MiB of heap in one execution", nullptr);
  return memory;
}

void Runtime::free(void* address, const void* code) {
  constexpr std::size_t most_overwritten_bytes = 1024;
  constexpr int freed_byte = 0xdd;
  Arena::Block& block = arena_.block_at(address);
  if (block.start != address) stop(Ending::crash, "freed a pointer that is not the start of a block", code);
  if (std::exchange(block.is_freed, true)) stop(Ending::crash, "freed a block twice", code);
  if (is_constructing_) return;
  const ByteRange range(address, std::min(block.size, most_overwritten_bytes));
  before_write(range, code);
  std::memset(range.start, freed_byte, range.size);
  collect_write();
}

std::vector<std::string> Runtime::location_names() {
  std::vector<std::string> names(engine_->graph().locations());
  const auto name_of = [&](const void* address) {
    return Arena::holds(address) ? arena_.name_of(address) : fmt::format("global@{:x}", file_address(address));
  };
  for (const Piece& piece : shadow_.pieces()) names[index(piece.location)] = name_of(piece.start);
  for (const LockState& lock : locks_) names[index(lock.location)] = "lock(" + name_of(lock.address) + ")";
  return names;
}

}  // namespace slotcheck
