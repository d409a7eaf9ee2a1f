// Gives addresses their simulated locations.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

/// Reads and writes 1 to 8 bytes, lowest first.
inline Word peek(const char* address, std::size_t size) {
  const auto as = [&](auto number) {
    std::memcpy(&number, address, sizeof number);
    return Word{number};
  };
  if (size == 1) return as(std::uint8_t{});
  if (size == 8) return as(std::uint64_t{});
  if (size == 4) return as(std::uint32_t{});
  Word word = 0;
  for (std::size_t byte = size; byte-- > 0;) word = word << 8U | static_cast<unsigned char>(address[byte]);
  return word;
}

inline void poke(char* address, std::size_t size, Word word) {
  const auto as = [&](auto number) { std::memcpy(address, &number, sizeof number); };
  if (size == 1) return as(static_cast<std::uint8_t>(word));
  if (size == 8) return as(word);
  if (size == 4) return as(static_cast<std::uint32_t>(word));
  for (std::size_t byte = 0; byte < size; ++byte, word >>= 8U) address[byte] = static_cast<char>(word);
}

/// Bytes that make up one location: what the first access to them covered, within one aligned word.
struct Piece {
  char* start;
  /// More than a word only for an atomic of that size, whose values are handles. See `WideValues`.
  std::uint32_t size;
  LocationId location;
  /// What the real bytes should hold now. If they do not, something wrote them unseen.
  Word in_memory;
  std::uint32_t next_in_word;

  [[nodiscard]] bool is_wide() const { return size > sizeof(Word); }
  [[nodiscard]] char* end() const { return start + size; }
  /// Puts a value in the real bytes, which may be a constant's. `bytes` is `size`, which a caller may know better.
  void show(Word value, std::size_t bytes) {
    if (value != in_memory) poke(start, bytes, in_memory = value);
  }
};

class Shadow {
 public:
  using PieceId = std::uint32_t;
  static constexpr PieceId no_piece = 0;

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
      if (piece.start <= address && address < piece.end()) return id;
      if (piece.start > address) room = std::min(room, static_cast<std::size_t>(piece.start - address));
    }
    return no_piece;
  }

  /// Whether no piece has any of the bytes, which are all in one word.
  [[nodiscard]] bool is_free(const char* start, std::size_t size) {
    std::size_t room = size;
    return find(start, room) == no_piece && room == size;
  }

  PieceId add(char* start, std::size_t size, LocationId location, Word in_memory) {
    if (count_ == capacity_) [[unlikely]]
      grow();
    const PieceId id = count_++;
    pieces_[id] = {start, static_cast<std::uint32_t>(size), location, in_memory,
                   std::exchange(entry_of(start).first, id)};
    return recent_[reinterpret_cast<std::uintptr_t>(start) % recent_.size()] = id;
  }

  Piece& operator[](PieceId id) { return pieces_[id]; }
  [[nodiscard]] std::span<const Piece> pieces() const { return std::span(pieces_).subspan(1, count_ - 1); }

 private:
  /// An open hash table by word. Entries of earlier epochs count as empty, so clearing costs nothing.
  struct Entry {
    std::uintptr_t word = 0;
    std::uint64_t epoch = 0;
    PieceId first = no_piece;
  };

  Entry& entry_of(const char* address) {
    const std::uintptr_t word = reinterpret_cast<std::uintptr_t>(address) / sizeof(Word);
    for (std::size_t at = word + (word >> 10U) * 97;; ++at) {
      Entry& entry = entries_[at & (2 * capacity_ - 1)];
      if (entry.epoch != epoch_) entry = {word, epoch_, no_piece};
      if (entry.word == word) return entry;
    }
  }

  [[gnu::noinline]] void grow() {
    capacity_ *= 4;
    pieces_.resize(capacity_);
    entries_.assign(2 * std::size_t{capacity_}, {});
    for (PieceId id = 1; id < count_; ++id) entry_of(pieces_[id].start).first = id;
  }

  /// A power of two.
  PieceId capacity_ = 512;
  PieceId count_ = 1;
  std::vector<Entry> entries_ = std::vector<Entry>(2 * std::size_t{capacity_});
  std::vector<Piece> pieces_ = std::vector<Piece>(capacity_);
  std::array<PieceId, 4096> recent_{};
  std::uint64_t epoch_ = 1;
};

/// Stands a word in for each value of an atomic that is wider than one. Equal values get equal handles.
class WideValues {
 public:
  void clear() { values_.clear(); }

  /// The handle is the value's first word where possible, so that a trace still shows which write it is.
  Word handle_of(const void* bytes, std::size_t size) {
    const std::string_view value(static_cast<const char*>(bytes), size);
    for (Word handle = peek(value.data(), sizeof(Word));; ++handle) {
      if (values_.try_emplace(handle, value).first->second == value) return handle;
    }
  }
  void copy_out(Word handle, void* bytes) const {
    const std::string& value = values_.at(handle);
    value.copy(static_cast<char*>(bytes), value.size());
  }

 private:
  std::map<Word, std::string> values_;
};

}  // namespace slotcheck
