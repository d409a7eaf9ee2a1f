// Turns plain and atomic accesses to bytes into the engine's accesses to locations.
#include <algorithm>
#include <utility>

#include <slotcheck/scheduler/runtime/runtime.hpp>
#include <slotcheck/scheduler/runtime/warnings.hpp>

namespace slotcheck {
namespace {

/// The bytes of the piece that the range has too.
[[gnu::always_inline]] inline std::uint8_t bytes_within(const Piece& piece, ByteRange range) {
  if (range.start <= piece.start && piece.end() <= range.end()) return all_bytes;
  const auto first = static_cast<unsigned>(std::max(range.start, piece.start) - piece.start);
  const auto end = static_cast<unsigned>(std::min(range.end(), piece.end()) - piece.start);
  return static_cast<std::uint8_t>((1U << end) - (1U << first));
}

}  // namespace

inline void Runtime::require_untouched(const Piece& piece, const void* code) {
  if (peek(piece.start, std::min<std::size_t>(piece.size, sizeof(Word))) == piece.in_memory) [[likely]]
    return;
  refuse(
      "memory that something has written unseen: inline assembly, a library call, or code built outside "
      "slotcheck_add_executable",
      code);
}

[[gnu::always_inline]] inline Shadow::PieceId Runtime::piece_at(char* address, std::size_t most_bytes,
                                                                const void* code) {
  Shadow::PieceId known = shadow_.recall(address);
  if (known == Shadow::no_piece) known = shadow_.find(address, most_bytes);
  if (known == Shadow::no_piece) return add_piece({address, most_bytes}, code);
  require_untouched(shadow_[known], code);
  return known;
}

/// Returns where the next part starts.
[[gnu::noinline]] char* Runtime::add_part(char* start, ByteRange range, std::vector<Part>& parts, const void* code) {
  const std::size_t rest_of_word = sizeof(Word) - reinterpret_cast<std::uintptr_t>(start) % sizeof(Word);
  const Shadow::PieceId id =
      piece_at(start, std::min(rest_of_word, static_cast<std::size_t>(range.end() - start)), code);
  const Piece& piece = shadow_[id];
  // The atomic keeps its last value, which is harmless when the block is being freed.
  const bool is_freed = piece.is_wide() && Arena::holds(piece.start) && arena_.block_at(piece.start).is_freed;
  if (piece.is_wide() && !is_freed) refuse("a plain access to an atomic of more than 8 bytes", code);
  if (!is_freed) parts.push_back({id, bytes_within(piece, range), piece.in_memory});
  return piece.end();
}

[[gnu::always_inline]] inline void Runtime::split(ByteRange range, std::vector<Part>& parts, const void* code) {
  parts.clear();
  for (char* next = range.start; next < range.end();) {
    const Shadow::PieceId word =
        next + sizeof(Word) <= range.end() ? exact_piece<sizeof(Word)>(next) : Shadow::no_piece;
    if (word != Shadow::no_piece) parts.push_back({word, all_bytes, shadow_[word].in_memory});
    next = word != Shadow::no_piece ? next + sizeof(Word) : add_part(next, range, parts, code);
  }
}

/// Puts the part's value in real memory.
inline void Runtime::show(const Part& part) {
  Piece& piece = shadow_[part.piece];
  const Word bits = part.bytes == all_bytes ? ~Word{0} : bits_of(part.bytes);
  piece.show((part.value & bits) | (piece.in_memory & ~bits), piece.size);
}

/// For a struct copy GCC calls the write hook, then the read hook, and only then copies. If the announced bytes have
/// changed, the write is over. If not, it is such a copy or it wrote what was there, and may wait for one more read.
inline bool Runtime::may_be_copy_of(ByteRange source) {
  if (announced_write_.size != source.size ||
      (source.start < announced_write_.end() && announced_write_.start < source.end()))
    return false;
  const std::vector<Part>& parts = thread_state().writing;
  return std::all_of(parts.begin(), parts.end(), [&](const Part& part) {
    return peek(shadow_[part.piece].start, shadow_[part.piece].size) == part.value;
  });
}

void Runtime::before_read(ByteRange range, const void* code) {
  if (range.start == errno_address_) return;
  const bool holds_write = may_be_copy_of(range);
  const ByteRange held_write = holds_write ? std::exchange(announced_write_, {}) : ByteRange();
  const void* const held_at = announced_at_;
  collect_write();

  ThreadState& thread = thread_state();
  thread.bytes_loaded += range.size;
  split(range, thread.reading, code);
  for (Part& part : thread.reading)
    part.value = engine_->load({{code}, shadow_[part.piece].location, AccessKind::load, Order::plain, part.bytes});
  // Other threads have had their turns by now, and may have shown other values there.
  for (const Part& part : thread.reading) show(part);
  if (!holds_write) return;
  for (const Part& part : thread.writing) show(part);
  announced_write_ = held_write;
  announced_at_ = held_at;
}

void Runtime::before_write(ByteRange range, const void* code) {
  if (range.start == errno_address_) return;
  collect_write();
  split(range, thread_state().writing, code);
  announced_write_ = range;
  announced_at_ = code;
}

std::span<const Runtime::Part> Runtime::take_written_parts() {
  std::vector<Part>& parts = thread_state().writing;
  for (Part& part : parts) {
    Piece& piece = shadow_[part.piece];
    part.value = piece.in_memory = peek(piece.start, piece.size);
  }
  return parts;
}

void Runtime::before_copy(ByteRange to, ByteRange from, const void* code) {
  const bool is_announced =
      announced_write_ == to && (last_range_read_ == from || from.size == 0) && may_be_copy_of({nullptr, to.size});
  if (is_announced) return;
  if (from.size != 0 && last_range_read_ != from && simulates(from.start)) {
    collect_write();
    before_read(from, code);
  } else if (last_range_read_ != from) {
    collect_write();
  }
  last_range_read_ = {};
  simulates(to.start) ? before_write(to, code) : keep_for_undo(to);
}

[[gnu::always_inline]] inline const Piece& Runtime::first_piece_of(ByteRange atomic, const void* code) {
  collect_write();
  return shadow_[piece_at(atomic.start, atomic.size, code)];
}

[[gnu::always_inline]] inline Runtime::AtomicTarget Runtime::atomic_target(const Piece& piece, ByteRange range,
                                                                           AccessKind kind, Order order,
                                                                           const void* code) {
  const bool is_whole = piece.start == range.start && piece.size == range.size;
  if (!is_whole && (piece.is_wide() || range.end() > piece.end()))
    refuse("an atomic whose bytes were also accessed in smaller or other parts", code);
  if (!is_whole) warn_of(Warning::mixed_size_atomic);
  if (kind != AccessKind::store) thread_state().bytes_loaded += range.size;
  const auto shift = static_cast<unsigned>(8 * (range.start - piece.start));
  const Word bits = range.size >= sizeof(Word) ? ~Word{0} : ((Word{1} << 8 * range.size) - 1) << shift;
  return {{{code}, piece.location, kind, order, bytes_within(piece, range)}, bits, shift, piece.is_wide()};
}

inline Word Runtime::encode(const AtomicTarget& target, const void* value, std::size_t size) {
  return target.is_wide ? wide_values_.handle_of(value, size)
                        : peek(static_cast<const char*>(value), size) << target.shift;
}

inline void Runtime::decode(const AtomicTarget& target, Word word, ByteRange result) {
  target.is_wide ? wide_values_.copy_out(word, result.start) : poke(result.start, result.size, word >> target.shift);
}

/// libstdc++ loads both counts of a `std::shared_ptr` at once in this way.
void Runtime::load_in_parts(ByteRange target, void* result, Order order, const void* code) {
  warn_of(Warning::mixed_size_atomic);
  std::vector<Part>& parts = thread_state().reading;
  split(target, parts, code);
  for (Part& part : parts)
    part.value = engine_->load({{code}, shadow_[part.piece].location, AccessKind::load, order, part.bytes});
  for (const Part& part : parts) show(part);
  std::memcpy(result, target.start, target.size);
}

void Runtime::atomic_load(ByteRange target, void* result, Order order, const void* code) {
  const Piece& piece = first_piece_of(target, code);
  if (piece.end() < target.end()) [[unlikely]]
    return load_in_parts(target, result, order, code);
  const AtomicTarget atomic = atomic_target(piece, target, AccessKind::load, order, code);
  decode(atomic, engine_->load(atomic.access), {result, target.size});
}

void Runtime::atomic_store(ByteRange target, const void* value, Order order, const void* code) {
  const AtomicTarget atomic = atomic_target(first_piece_of(target, code), target, AccessKind::store, order, code);
  engine_->store(atomic.access, encode(atomic, value, target.size));
}

bool Runtime::atomic_update(ByteRange target, const AtomicUpdate& update, void* old, const void* code) {
  const AtomicTarget atomic =
      atomic_target(first_piece_of(target, code), target, AccessKind::update, update.order, code);
  const Word expected = update.expected == nullptr ? 0 : encode(atomic, update.expected, target.size);
  const UpdateResult result = engine_->update(
      atomic.access,
      {update.function, encode(atomic, update.operand, target.size), expected, update.failure_order, atomic.bits});
  decode(atomic, result.old, {old, target.size});
  return result.wrote;
}

void Runtime::fence(Order order, const void* code) {
  collect_write();
  engine_->fence({code}, order);
}

}  // namespace slotcheck
