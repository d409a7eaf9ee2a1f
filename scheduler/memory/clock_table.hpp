#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include <slotcheck/scheduler/memory/lazy_vector.hpp>

namespace slotcheck {

/// Vector clocks for any number of threads, stored as the rows of one table so that nothing is allocated per event.
/// Entries stay below 2^31.
class ClockTable {
 public:
  using Row = std::size_t;

  /// Row 0 becomes the empty clock; the other rows hold leftovers until they are assigned.
  void reset(std::size_t threads) {
    if (threads != threads_) {
      threads_ = threads;
      blocks_ = (threads + lanes - 1) / lanes;
      width_ = blocks_ == 1 ? Width::narrow : Width::wide;
      rows_ = 0;
    }
    reserve(0);
    clear_rows(0, 1);
  }

  /// Makes room for that many threads, and keeps every row.
  void widen(std::size_t threads) {
    if (threads <= blocks_ * lanes) return;
    const std::size_t blocks = (threads + 2 * lanes - 1) / (2 * lanes) * 2;
    LazyVector<Block> wider(rows_ * blocks);
    for (Row row = 0; row < rows_; ++row) {
      Block* const end = std::copy_n(table_.data() + row * blocks_, blocks_, &wider[row * blocks]);
      std::fill_n(end, blocks - blocks_, Block{});
    }
    table_ = std::move(wider);
    blocks_ = blocks;
    threads_ = blocks * lanes;
    width_ = blocks_ == 1 ? Width::narrow : Width::wide;
  }

  void reserve(Row row) {
    if (row < rows_) [[likely]]
      return;
    rows_ = 2 * (row + 1);
    table_.resize(rows_ * blocks_);
  }

  /// Up to four threads, which is nearly every run, need no loop. Code that has tested this is compiled without any.
  [[nodiscard]] bool is_narrow() const { return width_ == Width::narrow; }

  [[nodiscard]] std::uint32_t at(Row row, std::size_t thread) const {
    return reinterpret_cast<const std::uint32_t*>(&table_[is_narrow() ? row : row * blocks_])[thread];
  }
  [[nodiscard]] std::uint32_t& at(Row row, std::size_t thread) {
    return reinterpret_cast<std::uint32_t*>(&table_[is_narrow() ? row : row * blocks_])[thread];
  }

  void clear_rows(Row first, Row end) {
    std::fill(table_.data() + first * blocks_, table_.data() + end * blocks_, Block{});
  }

  /// Whether some entry of `row` is greater than that of `other_row`.
  [[nodiscard]] bool exceeds(Row row, const ClockTable& other, Row other_row) const {
    Block greater{};
    for_each_block([&](std::size_t block, std::size_t blocks) {
      greater |= table_[row * blocks + block] > other.table_[other_row * blocks + block];
    });
    const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(greater);
    return (halves[0] | halves[1]) != 0;
  }

  void copy(Row row, Row from) {
    for_each_block(
        [&](std::size_t block, std::size_t blocks) { table_[row * blocks + block] = table_[from * blocks + block]; });
  }

  /// Makes `row` the join of `first` and `second`.
  void join(Row row, Row first, Row second) {
    for_each_block([&](std::size_t block, std::size_t blocks) {
      const Block left = table_[first * blocks + block];
      const Block right = table_[second * blocks + block];
      table_[row * blocks + block] = left > right ? left : right;
    });
  }

  /// Makes `row` a copy of `from` in which `thread` has `time`.
  void advance(Row row, Row from, std::size_t thread, std::uint32_t time) {
    for_each_block([&](std::size_t block, std::size_t blocks) {
      const Block owners = Block{0, 1, 2, 3} + static_cast<std::int32_t>(block * lanes);
      const Block times = Block{} + static_cast<std::int32_t>(time);
      table_[row * blocks + block] =
          owners == static_cast<std::int32_t>(thread) ? times : table_[from * blocks + block];
    });
  }

 private:
  /// A type of its own, so that the compiler knows that no store to a table changes it.
  enum class Width : std::uint32_t { narrow, wide };

  static constexpr std::size_t lanes = 4;
  using Block [[gnu::vector_size(lanes * sizeof(std::int32_t))]] = std::int32_t;

  template <class Body>
  void for_each_block(Body body) const {
    if (is_narrow()) [[likely]]
      return body(0, 1);
    for (std::size_t block = 0; block < blocks_; ++block) body(block, blocks_);
  }

  LazyVector<Block> table_;
  std::size_t threads_ = 0;
  std::size_t blocks_ = 0;
  Width width_ = Width::wide;
  Row rows_ = 0;
};

}  // namespace slotcheck
