#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace slotcheck {

/// Vector clocks for any number of threads, stored as the rows of one table so that nothing is allocated per event.
/// Entries only grow and stay below 2^31.
class ClockTable {
 public:
  using Row = std::size_t;

  /// Row 0 becomes the empty clock; the other rows hold leftovers until they are assigned.
  void reset(std::size_t threads) {
    if (threads != threads_) {
      threads_ = threads;
      blocks_ = (threads + lanes - 1) / lanes;
      rows_ = 0;
    }
    reserve(0);
    for (std::size_t block = 0; block < blocks_; ++block) table_[block] = Block{};
  }

  void reserve(Row row) {
    if (row < rows_) [[likely]]
      return;
    rows_ = 2 * (row + 1);
    table_.resize(rows_ * blocks_);
  }

  [[nodiscard]] std::uint32_t at(Row row, std::size_t thread) const {
    return static_cast<std::uint32_t>(reinterpret_cast<const std::int32_t*>(&table_[row * blocks_])[thread]);
  }

  /// Makes `row` the join of `first` and `second`.
  void join(Row row, Row first, Row second) { join(row, first, *this, second); }

  void join(Row row, Row first, const ClockTable& other, Row second) {
    for_each_block([&](std::size_t block, std::size_t blocks) {
      const Block left = table_[first * blocks + block];
      const Block right = other.table_[second * blocks + block];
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
  static constexpr std::size_t lanes = 4;
  using Block [[gnu::vector_size(lanes * sizeof(std::int32_t))]] = std::int32_t;

  /// Up to four threads, which is nearly every run, need no loop.
  template <class Body>
  void for_each_block(Body body) const {
    if (blocks_ == 1) [[likely]]
      return body(0, 1);
    for (std::size_t block = 0; block < blocks_; ++block) body(block, blocks_);
  }

  std::vector<Block> table_;
  std::size_t threads_ = 0;
  std::size_t blocks_ = 0;
  Row rows_ = 0;
};

}  // namespace slotcheck
