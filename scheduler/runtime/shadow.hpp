// Gives addresses their simulated locations.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

using PieceId = std::uint32_t;
inline constexpr PieceId no_piece = 0;

/// Bytes that make up one location: what the first access to them covered, within one aligned word.
struct Piece {
  enum class State : std::uint8_t {
    live,
    /// It stands for a later word of the wide piece `whole`.
    alias,
    /// Its bytes now belong to pieces of other sizes.
    superseded,
    freed,
    out_of_scope
  };
  static constexpr ThreadId several_threads{0xffff};

  char* start;
  /// What the real bytes should hold now, as far as one word. If they do not, something wrote them unseen.
  Word in_memory;
  /// More than a word only for an atomic of that size, whose values are handles. See `WideValues`.
  std::uint32_t size;
  LocationId location;
  /// The thread that has accessed it, or `several_threads`.
  ThreadId user;
  State state = State::live;
  bool is_atomic = false;
  /// Accesses must not take the short way, which checks nothing.
  bool needs_care = false;
  /// All that care has been taken for this thread, whose later accesses need none.
  ThreadId cleared_for = several_threads;
  PieceId whole = no_piece;
  PieceId next_in_word = no_piece;
  PieceId next_in_block = no_piece;
  /// The time just after its last store, in a whole program.
  StepCount stored_by = 0;

  [[nodiscard]] bool needs_care_from(ThreadId thread) const { return needs_care && cleared_for != thread; }
  [[nodiscard]] bool is_wide() const { return size > sizeof(Word); }
  [[nodiscard]] char* end() const { return start + size; }
  [[nodiscard]] ByteRange range() const { return {start, size}; }
  [[nodiscard]] Word peek_first_word() const { return peek(start, std::min<std::size_t>(size, sizeof(Word))); }
  /// The bytes of the piece that the range has too. A wide piece has only one value, and so counts as a whole.
  [[nodiscard]] std::uint8_t bytes_within(ByteRange other) const {
    if (is_wide() || other.covers(range())) return all_bytes;
    const auto first = static_cast<unsigned>(std::max(other.start, start) - start);
    const auto last = static_cast<unsigned>(std::min(other.end(), end()) - start);
    return static_cast<std::uint8_t>((1U << last) - (1U << first));
  }
  void add_user(ThreadId thread) { user = user == thread ? thread : several_threads; }
  /// Puts a value in the real bytes, which may be a constant's. `bytes` is `size`, which a caller may know better.
  void show(Word value, std::size_t bytes) {
    if (value != in_memory) poke(start, bytes, in_memory = value);
  }
};

class Shadow {
 public:
  void clear() {
    ++epoch_;
    count_ = 1;
  }

  /// The piece that begins at `address`, if it is at hand. Otherwise `no_piece`, and `find` must be asked.
  [[nodiscard]] PieceId recall(const char* address) const {
    const PieceId id = recent_[reinterpret_cast<std::uintptr_t>(address) % recent_.size()];
    return id < count_ && pieces_[id].start == address ? id : no_piece;
  }

  /// The piece that has the byte at `address`, or `no_piece`. Then `room` is cut to the free bytes from there on.
  [[nodiscard]] PieceId find(const char* address, std::size_t& room) {
    for (PieceId id = entry_of(address).first; id != no_piece; id = pieces_[id].next_in_word) {
      const Piece& piece = pieces_[id];
      if (piece.start <= address && address < piece.end()) return recent_at(piece.start) = id;
      if (piece.start > address) room = std::min(room, static_cast<std::size_t>(piece.start - address));
    }
    return no_piece;
  }

  /// Whether no piece has any of the bytes, which are all in one word.
  [[nodiscard]] bool is_free(const char* start, std::size_t size) {
    std::size_t room = size;
    return find(start, room) == no_piece && room == size;
  }

  /// Calls `visit` with the id of each piece, aliases included, that has any of the bytes.
  template <class Visit>
  void for_each_in(ByteRange range, Visit visit) {
    for (char* word = range.start - reinterpret_cast<std::uintptr_t>(range.start) % sizeof(Word); word < range.end();
         word += sizeof(Word)) {
      for (PieceId id = entry_of(word).first; id != no_piece; id = pieces_[id].next_in_word) {
        if (pieces_[id].range().overlaps(range)) visit(id);
      }
    }
  }

  /// It invalidates references to pieces.
  [[gnu::always_inline]] PieceId add(const Piece& piece) {
    if (count_ == capacity_) [[unlikely]]
      grow();
    const PieceId id = count_++;
    pieces_[id] = piece;
    pieces_[id].next_in_word = std::exchange(entry_of(piece.start).first, id);
    return recent_at(piece.start) = id;
  }

  /// Frees the piece's bytes for new pieces. The piece keeps its id.
  void retire(PieceId id, Piece::State state) {
    Piece& piece = pieces_[id];
    piece.state = state;
    piece.needs_care = true;
    piece.cleared_for = Piece::several_threads;
    if (recent_at(piece.start) == id) recent_at(piece.start) = no_piece;
    PieceId* link = &entry_of(piece.start).first;
    while (*link != id) link = &pieces_[*link].next_in_word;
    *link = piece.next_in_word;
  }

  Piece& operator[](PieceId id) { return pieces_[id]; }
  [[nodiscard]] std::span<Piece> pieces() { return std::span(pieces_).subspan(1, count_ - 1); }

 private:
  /// An open hash table by word. Entries of earlier epochs count as empty, so clearing costs nothing.
  struct Entry {
    std::uintptr_t word = 0;
    std::uint64_t epoch = 0;
    PieceId first = no_piece;
  };

  PieceId& recent_at(const char* address) {
    return recent_[reinterpret_cast<std::uintptr_t>(address) % recent_.size()];
  }

  Entry& entry_of(const char* address) {
    const std::uintptr_t word = reinterpret_cast<std::uintptr_t>(address) / sizeof(Word);
    for (std::size_t at = word % 8 + (word / 8 * 0x9e3779b97f4a7c15ULL >> 32U) * 8;; ++at) {
      Entry& entry = entries_[at & (2 * capacity_ - 1)];
      if (entry.epoch != epoch_) entry = {word, epoch_, no_piece};
      if (entry.word == word) return entry;
    }
  }

  [[gnu::noinline]] void grow() {
    capacity_ *= 4;
    pieces_.resize(capacity_);
    entries_.assign(2 * std::size_t{capacity_}, {});
    for (PieceId id = 1; id < count_; ++id) {
      if (pieces_[id].state <= Piece::State::alias) entry_of(pieces_[id].start).first = id;
    }
  }

  /// A power of two.
  PieceId capacity_ = 512;
  PieceId count_ = 1;
  std::vector<Entry> entries_ = std::vector<Entry>(2 * std::size_t{capacity_});
  std::vector<Piece> pieces_ = std::vector<Piece>(capacity_);
  std::array<PieceId, 4096> recent_{};
  std::uint64_t epoch_ = 1;
};

}  // namespace slotcheck
