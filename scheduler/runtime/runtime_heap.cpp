// Allocating and freeing, and the faults that go with them.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include <slotcheck/scheduler/runtime/runtime_short_ways.hpp>

namespace slotcheck {

void Runtime::fault(std::string_view cause, Site where, std::string_view relation, Site related) {
  engine_->note_memory_fault({engine_->current_thread(), where, std::string(cause), std::string(relation), related});
  if (settings_.stops_at_memory_fault) engine_->stop(Ending::memory, "", where);
}

void* Runtime::allocate(std::size_t size, std::size_t alignment, const void* code) {
  const ThreadId self = engine_->current_thread();
  const Reuse reuse = settings_.mode.reuse;
  if (!is_first_edition()) settle();
  const void* const made_at = site(code, Deed::none).code;
  Arena::Block* block =
      arena_.freed_block(size, alignment, reuse == Reuse::any_thread ? std::nullopt : std::optional(self));
  if (block != nullptr && reuse != Reuse::none) {
    const bool is_from_another = block->maker != self && !is_alone_;
    const std::size_t number = arena_.number_of(*block);
    arena_.revive(*block);
    // A real allocator hands a block from one thread to another under a lock.
    if (is_from_another) touch(side_location(Purpose::heap, 0), Order::acquire, site(code, Deed::hand_over_block));
    block = &arena_[number];
  } else {
    wishes_.reuse |= block != nullptr && !is_alone_;
    block = arena_.allocate(size, alignment);
  }
  if (block == nullptr) refuse("more than 1 GiB of heap in one execution, which is the limit", code);
  block->maker = self;
  block->allocated_at = block->made_at = made_at;
  block->made_after = engine_->graph().last_in(self);
  block->checks_birth = !is_alone_ && engine_->memory().kind() == MemoryKind::cpp;
  return block->bytes.start;
}

std::size_t Runtime::size_of_block(const void* address) {
  if (!Arena::holds(address) || arena_.is_empty()) return 0;
  const ByteRange bytes = arena_.block_at(address).bytes;
  return bytes.start == address ? bytes.size : 0;
}

void Runtime::fault_outside_blocks(ByteRange bytes, const void* code) {
  if (arena_.is_empty()) return fault("used heap memory that was never allocated", site(code));
  const Arena::Block& block = arena_.block_at(bytes.start);
  // The fiber may be abandoned, so the text must not be its to free.
  static std::string cause;
  cause = block.is_freed
              ? "used freed memory"
              : fmt::format("used offset {} of a block of {} bytes",
                            std::max(bytes.start, bytes.start < block.bytes.start ? bytes.start : block.bytes.end()) -
                                block.bytes.start,
                            block.bytes.size);
  if (block.is_freed && !engine_->outcome().memory_fault) faulty_bytes_ = bytes;
  fault(cause, site(code), block.is_freed ? "it was freed" : "it was allocated", {block.made_at});
}

void Runtime::require_birth_seen(const Arena::Block& block, Site where) {
  const ThreadId self = engine_->current_thread();
  if (!block.checks_birth || block.is_freed || block.maker == self ||
      engine_->memory().knows_later(self, block.maker, block.made_after))
    return;
  fault("used a block, although nothing orders that after its allocation by another thread", where, "it was allocated",
        {block.made_at});
}

void Runtime::access_alone(ByteRange range, bool writes, const void* code) {
  settle();
  if (Arena::holds(range.start)) {
    if (writes) return write_heap_alone(range, code);
    if (!is_first_edition()) require_block(range, code);
  } else if (writes) {
    ++writes_alone_;
    // Saving the bytes may fault, and that is the user's doing.
    accessing_for = code;
    if (!engine_->current_fiber().stack_holds(range.start)) undo_log_.save(range);
    accessing_for = nullptr;
  }
}

void Runtime::free(void* address, const void* code) {
  if (!Arena::holds(address) || arena_.is_empty()) {
    // What was allocated before the execution is pointed to again once the globals are put back, so it stays.
    const bool is_no_block = Arena::holds(address) || owner_of_stack(address) || image_at(address) != nullptr;
    if (is_no_block && !is_first_edition()) fault("freed a pointer that is not to the heap", site(code, Deed::none));
    return;
  }
  if (is_first_edition()) return free_in_first_edition(arena_.block_at(address), address, code);
  settle();
  const Site where = site(code, Deed::free);
  if (settings_.mode.reuse == Reuse::any_thread && !is_alone_)
    touch(side_location(Purpose::heap, 0), Order::release, site(code, Deed::hand_over_block));
  Arena::Block& block = arena_.block_at(address);
  if (block.bytes.start != address) return fault("freed a pointer that is not the start of a block", where);
  if (block.is_freed) return fault("freed a block twice", where, "it was first freed", {block.made_at});
  if (!is_alone_) require_birth_seen(block, where);

  ThreadState& thread = thread_state();
  thread.ending.clear();
  for (PieceId id = block.first_piece; id != no_piece; id = shadow_[id].next_in_block)
    end_life(id, Piece::State::freed);
  block.maker = engine_->current_thread();
  block.made_at = where.code;
  arena_.free(block);
  store_to_ended(where);
}

void Runtime::end_life(PieceId id, Piece::State state) {
  if (shadow_[id].state != Piece::State::live) return;
  retire(id, state);
  if (shadow_[id].user != engine_->current_thread() && !is_alone_) thread_state().ending.push_back(id);
}

/// The end of a life counts as a plain store to each piece that other threads have used. Their accesses must be
/// ordered before it, or they race with it or take effect after it.
void Runtime::store_to_ended(Site where) {
  for (const PieceId id : thread_state().ending) {
    const std::size_t size = shadow_[id].size;
    const LocationId location = shadow_[id].location;
    const std::string pattern(std::max(size, sizeof(Word)), static_cast<char>(Arena::freed_byte));
    const Word value = size > sizeof(Word) ? wide_values_.handle_of(pattern.data(), size) : peek(pattern.data(), size);
    engine_->store({where, location, AccessKind::store, Order::plain}, value);
    const std::optional<Race>& race = engine_->outcome().race;
    if (race && race->location == location && race->second.step == engine_->now() - 1)
      fault("ended the life of memory, although nothing orders that after another thread's access to it", where,
            "that access is", {race->first.code});
    const Graph& graph = engine_->graph();
    const Event& newest = graph[graph.cell(location).newest];
    if (graph.cell(location).value != value && newest.bytes != 0)
      fault("ended the life of memory, and was overtaken by another thread's store to it", where, "that store is",
            {newest.code});
  }
}

/// See first_edition.hpp.
void Runtime::free_in_first_edition(Arena::Block& block, void* address, const void* code) {
  constexpr std::size_t most_overwritten_bytes = 1024;
  if (block.bytes.start != address) stop(Ending::crash, "freed a pointer that is not the start of a block", code);
  if (std::exchange(block.is_freed, true)) stop(Ending::crash, "freed a block twice", code);
  if (is_alone_) return;
  const ByteRange range(address, std::min(block.bytes.size, most_overwritten_bytes));
  before_write(range, code);
  std::memset(range.start, Arena::freed_byte, range.size);
  settle();
}

}  // namespace slotcheck
