// Makes pieces for the bytes that are accessed, keeps real memory in step with them, and changes their sizes.
#include <algorithm>

#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {

inline void Runtime::join_block(PieceId id, Arena::Block& block) {
  shadow_[id].next_in_block = std::exchange(block.first_piece, id);
  shadow_[id].needs_care = block.checks_birth;
}

PieceId Runtime::piece_at(char* address, std::size_t most_bytes, bool is_read, const void* code) {
  PieceId id = shadow_.recall(address);
  if (id == no_piece) id = shadow_.find(address, most_bytes);
  if (id == no_piece) return add_piece({address, most_bytes}, code);
  if (shadow_[id].state == Piece::State::alias) id = shadow_[id].whole;
  Piece& piece = shadow_[id];
  if (piece.peek_first_word() != piece.in_memory) [[unlikely]]
    adopt_unseen_write(id, is_read, code);
  piece.add_user(engine_->current_thread());
  return id;
}

template <std::size_t Size>
PieceId Runtime::piece_for_first_access(const volatile void* address, const void* code) {
  const ByteRange range(address, Size);
  const bool is_in_one_word = reinterpret_cast<std::uintptr_t>(address) % sizeof(Word) + Size <= sizeof(Word);
  // Settling may let other threads run, and has to come before the piece does.
  if (is_unsettled_ || !is_in_one_word || is_private_on_entry(address) || is_inert(address) ||
      !shadow_.is_free(range.start, Size))
    return no_piece;
  if (Arena::Block* const block = arena_.block_covering(range); block != nullptr && !is_first_edition()) {
    const Word value = peek(range.start, Size);
    const PieceId id = shadow_.add({range.start, value, Size, engine_->add_location(value), engine_->current_thread()});
    join_block(id, *block);
    return id;
  }
  return add_piece(range, code);
}
template PieceId Runtime::piece_for_first_access<1>(const volatile void*, const void*);
template PieceId Runtime::piece_for_first_access<2>(const volatile void*, const void*);
template PieceId Runtime::piece_for_first_access<4>(const volatile void*, const void*);
template PieceId Runtime::piece_for_first_access<8>(const volatile void*, const void*);

PieceId Runtime::add_piece(ByteRange range, const void* code) {
  Arena::Block* block = nullptr;
  std::optional<ThreadId> stack_owner;
  // Reading the bytes may fault, and that is the user's doing.
  accessing_for = code;
  const Word first_word = peek(range.start, std::min(range.size, sizeof(Word)));
  if (Arena::holds(range.start)) {
    block = is_first_edition() ? nullptr : require_block(range, code);
  } else if (stack_owner = owner_of_stack(range.start); !stack_owner) {
    if (!user_variables_.holds(range.start) && ThreadLocals::is_unsupported(range.start))
      refuse("a thread_local variable of a shared library; link that library statically", code);
    undo_log_.save(range);
  }
  const bool is_wide = range.size > sizeof(Word);
  const Word value = is_wide ? wide_values_.handle_of(range.start, range.size) : first_word;
  accessing_for = nullptr;
  const LocationId location = stack_owner ? location_on_stack(range, value) : engine_->add_location(value);
  if (is_wide) engine_->forbid_late_loads(location);

  const ThreadId user = engine_->current_thread();
  const PieceId id = shadow_.add({range.start, first_word, static_cast<std::uint32_t>(range.size), location, user});
  if (block != nullptr) join_block(id, *block);
  if (stack_owner) add_stack_piece(id, *stack_owner, code);
  if (!is_wide || is_first_edition()) return id;
  for (char* word = range.start + sizeof(Word) - reinterpret_cast<std::uintptr_t>(range.start) % sizeof(Word);
       word < range.end(); word += sizeof(Word)) {
    const auto size = static_cast<std::uint32_t>(std::min<std::ptrdiff_t>(sizeof(Word), range.end() - word));
    shadow_.add({word, 0, size, location, user, Piece::State::alias, true, true, Piece::several_threads, id});
  }
  return id;
}

/// Libraries have no hooks, and write to what they are given. So do compilers, to a stack slot that they use again.
void Runtime::adopt_unseen_write(PieceId id, bool is_read, const void* code) {
  Piece& piece = shadow_[id];
  // GCC calls the hook for a function's result only after that has been written.
  const bool is_shared = piece.user != engine_->current_thread() && !owner_of_stack(piece.start);
  if (is_shared && piece.is_atomic)
    refuse(
        "an atomic that something has written unseen: inline assembly, a library call, or code built without "
        "instrumentation",
        code);
  if (is_shared && is_read) warn_of(Warning::unseen_write);
  piece.in_memory = piece.peek_first_word();
  engine_->amend(piece.location, value_in_memory(piece));
}

/// Puts the part's value in real memory.
void Runtime::show(const Part& part) {
  Piece& piece = shadow_[part.piece];
  if (piece.state != Piece::State::live) return;
  if (piece.is_wide()) {
    wide_values_.copy_out(part.value, piece.start);
    piece.in_memory = piece.peek_first_word();
    return;
  }
  const Word bits = part.bytes == all_bytes ? ~Word{0} : bits_of(part.bytes);
  piece.show((part.value & bits) | (piece.in_memory & ~bits), piece.size);
}

void Runtime::show_newest(PieceId id) {
  const Piece& piece = shadow_[id];
  if (piece.state == Piece::State::live && piece.peek_first_word() == piece.in_memory)
    show({id, all_bytes, engine_->graph().cell(piece.location).value});
}

void Runtime::retire(PieceId id, Piece::State state) {
  shadow_.retire(id, state);
  // A wide piece's aliases follow it.
  for (PieceId alias = id + 1; alias <= shadow_.pieces().size() && shadow_[alias].whole == id; ++alias)
    shadow_.retire(alias, state);
}

/// Gives an atomic a piece of its own, where its bytes were first accessed in other sizes, as by a constructor that
/// clears a whole struct. The new pieces start with the newest values of the old ones.
PieceId Runtime::reshape(ByteRange target, const void* code) {
  std::vector<PieceId> old_pieces;
  shadow_.for_each_in(target, [&](PieceId id) {
    const PieceId whole = shadow_[id].whole == no_piece ? id : shadow_[id].whole;
    if (std::count(old_pieces.begin(), old_pieces.end(), whole) == 0) old_pieces.push_back(whole);
  });
  char* start = target.start;
  char* end = target.end();
  for (const PieceId id : old_pieces) {
    const Piece& piece = shadow_[id];
    if (piece.is_atomic && piece.user == Piece::several_threads) warn_of(Warning::mixed_size_atomic);
    start = std::min(start, piece.start);
    end = std::max(end, piece.end());
    show_newest(id);
    retire(id, Piece::State::superseded);
  }

  const auto add = [&](ByteRange range) {
    const PieceId id = add_piece(range, code);
    for (const PieceId old : old_pieces) {
      const Piece& piece = shadow_[old];
      if (!piece.range().overlaps(range)) continue;
      const std::uint64_t visitors =
          piece.user == Piece::several_threads ? 0 : std::uint64_t{1} << index(piece.user) % 64;
      ancestors_[id].push_back({old, piece.bytes_within(range), visitors});
      if (const auto earlier = ancestors_.find(old); earlier != ancestors_.end()) {
        for (const Ancestor& ancestor : earlier->second) ancestors_[id].push_back(ancestor);
      }
      shadow_[id].needs_care = true;
      shadow_[id].stored_by = engine_->now();
    }
    return id;
  };
  for (char* next = start; next < end;) {
    char* const word_end = next + sizeof(Word) - reinterpret_cast<std::uintptr_t>(next) % sizeof(Word);
    char* const stop = std::min(word_end, next < target.start ? target.start : end);
    if (next == target.start) {
      next = target.end();
    } else {
      add({next, static_cast<std::size_t>(stop - next)});
      next = stop;
    }
  }
  return add(target);
}

PieceId Runtime::claim_piece(ByteRange bytes, Site where) {
  settle();
  const void* const code = call_sites_.innermost_of(where.code);
  PieceId id = piece_at(bytes.start, bytes.size, false, code);
  if (shadow_[id].range() != bytes) id = reshape(bytes, code);
  before_step(id, where);
  return id;
}

/// A thread's first access to a reshaped piece also loads the old ones, so that a race with a store to them is found.
void Runtime::before_step(PieceId id, Site where) {
  const auto ancestors = shadow_[id].needs_care ? ancestors_.find(id) : ancestors_.end();
  if (ancestors == ancestors_.end()) return;
  const std::uint64_t self = std::uint64_t{1} << index(engine_->current_thread()) % 64;
  for (Ancestor& ancestor : ancestors->second) {
    if ((std::exchange(ancestor.visitors, ancestor.visitors | self) & self) != 0) continue;
    const Site internal{where.code, static_cast<std::uint32_t>(Deed::internal), OrderChoice::fixed};
    engine_->load_when(AlwaysOpen(),
                       {internal, shadow_[ancestor.piece].location, AccessKind::load, Order::relaxed, ancestor.bytes});
  }
}

/// For a step that has just been made. While its thread waited for it, others may have ended the piece's life.
void Runtime::check_piece(PieceId id, Site where, AccessKind kind) {
  if (engine_->has_waited_since_step()) return;
  const Piece& piece = shadow_[id];
  if (piece.state == Piece::State::out_of_scope)
    return fault("used a local variable of a function that had returned", where);
  if (piece.state == Piece::State::superseded && piece.is_atomic && kind != AccessKind::load)
    engine_->stop(Ending::abandoned, "an atomic whose bytes another thread changes in parts of another size", where);
  if (piece.user == engine_->current_thread() && engine_->current_fiber().stack_holds(piece.start))
    engine_->discount_step();
  if (!Arena::holds(piece.start)) return;
  const Arena::Block& block = arena_.block_at(piece.start);
  if (piece.state != Piece::State::freed) {
    require_birth_seen(block, where);
    if (piece.state == Piece::State::live && !ancestors_.contains(id))
      shadow_[id].cleared_for = engine_->current_thread();
    return;
  }
  fault("used freed memory", where, block.is_freed ? "it was freed" : "it was allocated again", {block.made_at});
}

}  // namespace slotcheck
