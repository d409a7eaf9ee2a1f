// What `Runtime` does for the usual access: one whose size is known when the hook is compiled, and whose bytes are
// exactly one piece. All others go the general way, in runtime_accesses.cpp.
//
// These functions are inlined into the hooks, because each return that follows a context switch is mispredicted.
#pragma once

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

template <std::size_t Size>
[[gnu::always_inline]] inline void Runtime::finish_store(PieceId id, Word value) {
  if (has_unwritten_byte(value)) [[unlikely]]
    note_lookalike(shadow_[id].range());
  if (shadow_[id].state == Piece::State::live && !is_first_edition()) shadow_[id].show(value, Size);
}

[[gnu::always_inline]] inline void Runtime::announce_write(ByteRange range, const void* code) {
  ThreadState& thread = thread_state();
  announced_write_ = {range, code};
  thread.announced_site = site(code);
  is_unsettled_ = true;
  has_held_write_ = false;
  thread.announcement = ++announced_writes_;
  if (announced_writes_ == awaited_write_) [[unlikely]]
    on_awaited_write_();
}

[[gnu::always_inline]] inline UpdateResult Runtime::make_update(const Access& access, const Update& update,
                                                                const void* code) {
  if (thread_state().spurious_failure.code != nullptr) abandon_if_retry_is_idle(code);
  const UpdateResult result = engine_->update(access, update);
  if (!result.wrote && update.writes_after(result.old) && engine_->settings().timing == Timing::graph) [[unlikely]]
    note_spurious_failure(code);
  return result;
}

/// The write is announced only so that its bytes can be told from unwritten ones.
[[gnu::always_inline]] inline void Runtime::write_heap_alone(ByteRange range, const void* code) {
  last_range_read_ = {};
  note_written(announced_write_.range);
  ++writes_alone_;
  if (is_first_edition() || require_block(range, code) == nullptr) return;
  announced_write_ = {range, code};
  is_unsettled_ = true;
}

template <std::size_t Size>
[[gnu::always_inline]] inline PieceId Runtime::exact_piece(const volatile void* address, const void* code) {
  if (Size > sizeof(Word) || is_alone_) return no_piece;
  const PieceId id = shadow_.recall(ByteRange(address, Size).start);
  if (id == no_piece) return piece_for_first_access<std::min(Size, sizeof(Word))>(address, code);
  Piece& piece = shadow_[id];
  if (piece.size != Size || piece.needs_care_from(engine_->current_thread()) ||
      peek(piece.start, Size) != piece.in_memory) [[unlikely]]
    return no_piece;
  piece.add_user(engine_->current_thread());
  return id;
}

template <std::size_t Size, bool IsAtomic>
[[gnu::always_inline]] inline Word Runtime::load_piece(PieceId id, Order order, const void* code) {
  resident_->bytes_loaded += Size;
  settle();
  if (IsAtomic) shadow_[id].is_atomic = true;
  const Site where = site(code);
  const Word value = engine_->load({where, shadow_[id].location, AccessKind::load, order});
  after_step(id, where, AccessKind::load, value);
  if (IsAtomic && value == unwritten_value(Size)) [[unlikely]]
    require_written(shadow_[id].range(), value, where);
  return value;
}

template <std::size_t Size>
[[gnu::always_inline]] inline void Runtime::store_piece(PieceId id, Word value, Order order, const void* code) {
  settle();
  shadow_[id].is_atomic = true;
  const Site where = site(code);
  engine_->store({where, shadow_[id].location, AccessKind::store, order}, value);
  after_step(id, where, AccessKind::store, value);
  finish_store<Size>(id, value);
}

template <std::size_t Size>
[[gnu::always_inline]] inline void Runtime::before_read_of(const volatile void* address, const void* code) {
  const PieceId id = is_unsettled_ && !settles_for_read({address, Size}) ? no_piece : exact_piece<Size>(address, code);
  if (id == no_piece) return before_scalar_read({address, Size}, code);
  const Word value = load_piece<Size, false>(id, Order::plain, code);
  if (shadow_[id].state == Piece::State::live) shadow_[id].show(value, Size);
  if (value == unwritten_value(Size)) [[unlikely]]
    suspect_unwritten({address, Size}, code);
  thread_state().last_read = {{address, Size}, code};
}

template <std::size_t Size>
[[gnu::always_inline]] inline void Runtime::before_write_of(const volatile void* address, const void* code) {
  const ByteRange range(address, Size);
  if (suspect_) return before_write(range, code);
  if (is_alone_) return Arena::holds(address) ? write_heap_alone(range, code) : before_write(range, code);
  settle();
  constexpr std::size_t part_size = std::min(Size, sizeof(Word));
  std::vector<Part>& parts = thread_state().writing;
  parts.clear();
  for (std::size_t offset = 0; offset < Size; offset += part_size) {
    const PieceId id = exact_piece<part_size>(range.start + offset, code);
    if (id == no_piece) return before_write(range, code);
    parts.emplace_back() = {id, all_bytes, shadow_[id].in_memory};
  }
  announce_write(range, code);
}

template <std::size_t Size>
[[gnu::always_inline]] inline UpdateResult Runtime::update_piece(PieceId id, Update update, Order order,
                                                                 const void* code) {
  resident_->bytes_loaded += Size;
  settle();
  shadow_[id].is_atomic = true;
  update.bits = ~Word{0} >> 8 * (sizeof(Word) - std::min(Size, sizeof(Word)));
  const Site where = site(code);
  const UpdateResult result = make_update({where, shadow_[id].location, AccessKind::update, order}, update, code);
  after_step(id, where, AccessKind::update, result.old);
  if (result.old == unwritten_value(Size) && update.function != Update::Function::exchange) [[unlikely]]
    require_written(shadow_[id].range(), result.old, where);
  if (result.wrote) finish_store<Size>(id, update.apply(result.old));
  return result;
}

}  // namespace slotcheck
