// Turns the code's accesses to bytes into the engine's accesses to locations. Each location is a *piece* of memory of
// at most one word (see shadow.hpp), so a longer access is split into parts, with a step for each.
//
// The hook for a plain write comes before the write and is not told the value. So it only *announces* the write. The
// next hook reads the new bytes from memory and makes the step, which is called *settling*.
#include <algorithm>
#include <utility>

#include <slotcheck/scheduler/runtime/runtime_short_ways.hpp>
#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {

namespace {

/// libstdc++ mixes sizes in `std::shared_ptr`, which its users can do nothing about.
void warn_of_mixed_sizes(const void* code) {
  const std::vector<SourceLine>& lines = lines_of_call(code);
  if (std::none_of(lines.begin(), lines.end(),
                   [](const SourceLine& line) { return line.file.ends_with("/shared_ptr_base.h"); }))
    warn_of(Warning::mixed_size_atomic);
}

}  // namespace

void Runtime::split(ByteRange range, std::vector<Part>& parts, bool is_read, const void* code) {
  parts.clear();
  for (char* next = range.start; next < range.end();) {
    // Most copies are of whole words.
    if (const PieceId id = shadow_.recall(next); id != no_piece && range.end() - next >= std::ptrdiff_t{sizeof(Word)}) {
      Piece& piece = shadow_[id];
      if (piece.size == sizeof(Word) && piece.state == Piece::State::live &&
          peek(next, sizeof(Word)) == piece.in_memory) {
        piece.add_user(engine_->current_thread());
        parts.push_back({id, all_bytes, piece.in_memory});
        next += sizeof(Word);
        continue;
      }
    }
    const std::size_t rest_of_word = sizeof(Word) - reinterpret_cast<std::uintptr_t>(next) % sizeof(Word);
    const PieceId id =
        piece_at(next, std::min(rest_of_word, static_cast<std::size_t>(range.end() - next)), is_read, code);
    // Only some of its bytes may be written, and the others must then be the newest.
    if (shadow_[id].is_wide() && !is_read && !is_first_edition()) show_newest(id);
    const Piece& piece = shadow_[id];
    if (!piece.is_wide() || !is_first_edition()) parts.push_back({id, piece.bytes_within(range), piece.in_memory});
    next = piece.end();
  }
}

[[gnu::always_inline]] inline void Runtime::load_parts(std::vector<Part>& parts, Order order, const void* code) {
  const Site where = site(code);
  for (Part& part : parts) {
    if (shadow_[part.piece].needs_care) before_step(part.piece, where);
    part.value = engine_->load({where, shadow_[part.piece].location, AccessKind::load, order, part.bytes});
    after_step(part.piece, where, AccessKind::load, part.value);
  }
}

[[gnu::always_inline]] inline void Runtime::take_written_values() {
  for (Part& part : thread_state().writing) {
    Piece& piece = shadow_[part.piece];
    piece.in_memory = piece.peek_first_word();
    part.value = value_in_memory(piece);
  }
}

/// For `a = b` on structs, GCC calls the write hook, then the read hook, and only then copies. So a read hook must not
/// settle the announced write unless that has really happened. If its bytes have changed, it has. If they have not,
/// this may be such a copy, and waiting is harmless even if it is not.
inline bool Runtime::may_be_copy_of(ByteRange source) {
  if (is_alone_ || announced_write_.range.size != source.size || source.overlaps(announced_write_.range)) return false;
  const std::vector<Part>& parts = thread_state().writing;
  return std::all_of(parts.begin(), parts.end(),
                     [&](const Part& part) { return shadow_[part.piece].peek_first_word() == part.value; });
}

/// Whether the announced write is settled only after this read. On a stack, the old bytes are leftovers of an earlier
/// execution, and comparing with them would make replays differ. So there a write always waits for one read.
inline bool Runtime::holds_write_across(ByteRange source) {
  const ByteRange target = announced_write_.range;
  if (target.size != source.size || !tracks_frames() || Arena::holds(target.start) || !owner_of_stack(target.start))
    return may_be_copy_of(source);
  return !source.overlaps(target) && !has_held_write_;
}

bool Runtime::settles_for_read(ByteRange source) {
  if (suspect_ || is_alone_ || shadow_.recall(source.start) == no_piece) return false;
  if (holds_write_across(source)) return false;
  settle();
  return true;
}

void Runtime::before_read(ByteRange range, const void* code) {
  if (is_inert(range.start)) return;
  if (is_alone_) return access_alone(range, false, code);
  ThreadState& thread = thread_state();
  const PlainAccess held_write = holds_write_across(range) ? std::exchange(announced_write_, {}) : PlainAccess();
  if (held_write.code != nullptr) take_written_values();
  settle();

  thread.bytes_loaded += range.size;
  split(range, thread.reading, true, code);
  load_parts(thread.reading, Order::plain, code);
  // Other threads have had their turns by now, and may have shown other values there.
  for (const Part& part : thread.reading) show(part);
  if (held_write.code == nullptr) return;
  for (Part& part : thread.writing) {
    show(part);
    part.value = shadow_[part.piece].in_memory;
  }
  announced_write_ = held_write;
  is_unsettled_ = has_held_write_ = true;
}

void Runtime::before_scalar_read(ByteRange range, const void* code) {
  if (suspect_) excuse_suspect({range, code}, false);
  before_read(range, code);
  if (range.size <= sizeof(Word) && Arena::holds(range.start) &&
      peek(range.start, range.size) == unwritten_value(range.size))
    suspect_unwritten(range, code);
  thread_state().last_read = {range, code};
}

void Runtime::before_write(ByteRange range, const void* code) {
  if (suspect_) excuse_suspect({range, code}, true);
  if (is_inert(range.start)) return;
  if (is_alone_) return access_alone(range, true, code);
  settle();
  split(range, thread_state().writing, false, code);
  announce_write(range, code);
}

/// A destructor first sets the object's pointer to its virtual table, often while other threads still call the object.
/// If the pointer stays the same that is harmless, so it does not count as a store.
void Runtime::before_setting_table(void** address, void* table, const void* code) {
  const ByteRange range(address, sizeof table);
  if (is_first_edition() || is_alone_ || is_inert(address)) return before_write(range, code);
  settle();
  const PieceId id = piece_at(range.start, range.size, false, code);
  if (engine_->graph().cell(shadow_[id].location).value != reinterpret_cast<std::uintptr_t>(table))
    return before_write(range, code);
  // A stack may hold the table by chance, from an earlier execution, so there the number of steps must be the same.
  if (owner_of_stack(address)) before_read(range, code);
  show_newest(id);
}

void Runtime::store_announced_write() {
  const ByteRange range = std::exchange(announced_write_, {}).range;
  note_written(range);
  if (is_alone_) return;
  const ThreadState& thread = thread_state();
  take_written_values();
  const Site where = thread.announced_site;
  for (const Part& part : thread.writing) {
    if (shadow_[part.piece].needs_care) before_step(part.piece, where);
    engine_->store({where, shadow_[part.piece].location, AccessKind::store, Order::plain, part.bytes}, part.value);
    after_step(part.piece, where, AccessKind::store, part.value);
    // Another thread may have shown the old value since the bytes were written.
    const Piece& piece = shadow_[part.piece];
    if ((piece.in_memory != part.value || piece.is_wide()) && !is_first_edition()) show(part);
  }
}

void Runtime::before_copy(ByteRange to, ByteRange from, const void* code) {
  const bool is_read = last_range_read_ == from;
  const bool is_announced = announced_write_.range == to && (is_read || from.size == 0);
  if (is_announced && ((has_held_write_ && tracks_frames()) || may_be_copy_of({nullptr, to.size}))) return;
  if (!is_read) settle();
  if (!is_read && from.size != 0 && !is_private(from.start)) before_read(from, code);
  last_range_read_ = {};
  if (!is_private(to.start)) before_write(to, code);
}

void Runtime::write_without_step(ByteRange range, Word value, const void* code) {
  // The first split saves the old bytes, and the second finds the new ones.
  split(range, thread_state().reading, false, code);
  poke(range.start, range.size, value);
  split(range, thread_state().reading, false, code);
}

void Runtime::before_real_atomic(ByteRange target, AccessKind kind, const void* code) {
  if (!is_alone_ || is_private(target.start) || is_inert(target.start)) return;
  access_alone(target, kind != AccessKind::load, code);
  if (kind != AccessKind::store && Arena::holds(target.start) && target.size <= sizeof(Word))
    require_written(target, peek(target.start, target.size), site(code));
}

/// The piece for an atomic access. It is not exactly the target only where atomics of other sizes overlap that.
PieceId Runtime::atomic_piece(ByteRange target, bool is_load, const void* code) {
  settle();
  if (!is_first_edition() && shadow_[shadow_.recall(target.start)].range() != target) {
    bool is_exact = false;
    bool has_other_atomic = false;
    bool is_inside_atomic = false;
    bool has_any = false;
    shadow_.for_each_in(target, [&](PieceId id) {
      const Piece& piece = shadow_[shadow_[id].whole == no_piece ? id : shadow_[id].whole];
      has_any = true;
      is_exact |= piece.range() == target;
      has_other_atomic |= piece.is_atomic;
      is_inside_atomic |= piece.is_atomic && piece.range().covers(target);
    });
    if (has_any && !is_exact && !is_inside_atomic && !(is_load && has_other_atomic)) return reshape(target, code);
  }
  return piece_at(target.start, target.size, true, code);
}

[[gnu::always_inline]] inline Runtime::AtomicTarget Runtime::atomic_target(PieceId id, ByteRange range, AccessKind kind,
                                                                           Order order, const void* code) {
  const Site where = site(code);
  if (shadow_[id].needs_care) before_step(id, where);
  // libatomic takes a lock for any size that the processor has no instruction for.
  if (range.size > 2 * sizeof(Word) || !std::has_single_bit(range.size)) note_lock(where.code);
  Piece& piece = shadow_[id];
  piece.is_atomic = true;
  if (piece.range() != range) {
    if (piece.is_wide() || range.end() > piece.end())
      refuse("an atomic whose bytes were also accessed in smaller or other parts", code);
    warn_of_mixed_sizes(code);
  }
  if (kind != AccessKind::store) thread_state().bytes_loaded += range.size;
  const auto shift = static_cast<unsigned>(8 * (range.start - piece.start));
  const Word bits = range.size >= sizeof(Word) ? ~Word{0} : ((Word{1} << 8 * range.size) - 1) << shift;
  return {id, {where, piece.location, kind, order, piece.bytes_within(range)}, bits, shift, piece.is_wide()};
}

inline Word Runtime::encode(const AtomicTarget& target, const void* value, std::size_t size) {
  return target.is_wide ? wide_values_.handle_of(value, size)
                        : peek(static_cast<const char*>(value), size) << target.shift;
}

inline void Runtime::decode(const AtomicTarget& target, Word word, ByteRange result) {
  target.is_wide ? wide_values_.copy_out(word, result.start) : poke(result.start, result.size, word >> target.shift);
}

/// libstdc++ loads both counts of a `std::shared_ptr` at once in this way. The parts are loaded until two rounds
/// agree, so that the result is one that memory held at some moment.
void Runtime::load_in_parts(ByteRange target, void* result, Order order, const void* code) {
  warn_of_mixed_sizes(code);
  std::vector<Part>& parts = thread_state().reading;
  split(target, parts, true, code);
  load_parts(parts, order, code);
  const auto has_same_value = [](const Part& left, const Part& right) { return left.value == right.value; };
  for (bool is_stable = parts.size() == 1 || is_first_edition(); !is_stable;) {
    const std::vector<Part> earlier = parts;
    load_parts(parts, order, code);
    is_stable = std::equal(parts.begin(), parts.end(), earlier.begin(), has_same_value);
  }
  for (const Part& part : parts) show(part);
  std::memcpy(result, target.start, target.size);
}

void Runtime::atomic_load(ByteRange target, void* result, Order order, const void* code) {
  const PieceId id = atomic_piece(target, true, code);
  if (shadow_[id].end() < target.end() || (shadow_[id].is_wide() && shadow_[id].range() != target)) [[unlikely]]
    return load_in_parts(target, result, order, code);
  const AtomicTarget atomic = atomic_target(id, target, AccessKind::load, order, code);
  const Word value = engine_->load(atomic.access);
  after_step(id, atomic.access.site, AccessKind::load, value);
  if (!atomic.is_wide) require_written(target, (value & atomic.bits) >> atomic.shift, atomic.access.site);
  decode(atomic, value, {result, target.size});
}

[[gnu::always_inline]] inline void Runtime::finish_atomic_write(const AtomicTarget& atomic, ByteRange target,
                                                                Word value) {
  if (!is_first_edition()) show({atomic.piece, atomic.access.bytes, value});
  note_written(target);
}

void Runtime::atomic_store(ByteRange target, const void* value, Order order, const void* code) {
  const AtomicTarget atomic = atomic_target(atomic_piece(target, false, code), target, AccessKind::store, order, code);
  const Word word = encode(atomic, value, target.size);
  engine_->store(atomic.access, word);
  after_step(atomic.piece, atomic.access.site, AccessKind::store, word);
  finish_atomic_write(atomic, target, word);
}

void Runtime::note_spurious_failure(const void* code) {
  thread_state().spurious_failure = {code, hash_of_local_state(used_stack()),
                                     engine_->graph().last_in(engine_->current_thread())};
}

/// A spurious failure that only brings its thread back to the same state shows a search nothing new, and would double
/// its work.
void Runtime::abandon_if_retry_is_idle(const void* code) {
  auto& failure = thread_state().spurious_failure;
  if (std::exchange(failure.code, nullptr) != code || engine_->outcome().race || engine_->outcome().memory_fault)
    return;
  const Graph& graph = engine_->graph();
  for (EventId id = graph.last_in(engine_->current_thread()); id != failure.event; id = graph[id].previous_in_thread) {
    const Event& event = graph[id];
    if (is_write(event.kind) && event.value != graph.value_of(event.location, event.source)) return;
  }
  if (hash_of_local_state(used_stack()) == failure.local_state) stop(Ending::abandoned, "", nullptr);
}

bool Runtime::atomic_update(ByteRange target, const AtomicUpdate& update, void* old, const void* code) {
  const AtomicTarget atomic =
      atomic_target(atomic_piece(target, false, code), target, AccessKind::update, update.order, code);
  const Word expected = update.expected == nullptr ? 0 : encode(atomic, update.expected, target.size);
  const Update change{update.function, encode(atomic, update.operand, target.size), expected, update.failure_order,
                      atomic.bits};
  const UpdateResult result = make_update(atomic.access, change, code);
  after_step(atomic.piece, atomic.access.site, AccessKind::update, result.old);
  if (!atomic.is_wide && update.function != Update::Function::exchange)
    require_written(target, (result.old & atomic.bits) >> atomic.shift, atomic.access.site);
  if (result.wrote) finish_atomic_write(atomic, target, change.apply(result.old));
  decode(atomic, result.old, {old, target.size});
  return result.wrote;
}

}  // namespace slotcheck
