#pragma once

#include <algorithm>
#include <cstddef>
#include <tuple>
#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

/// Remembers what memory held before an execution changed it.
class UndoLog {
 public:
  void save(ByteRange range) {
    for (char* next = range.start; next < range.end(); next += sizeof(Word)) {
      const std::size_t size = std::min(sizeof(Word), static_cast<std::size_t>(range.end() - next));
      entries_.push_back({next, size, peek(next, size), saved_++});
    }
    if (entries_.size() >= compact_at_) [[unlikely]]
      drop_repeats();
  }

  void restore() {
    for (; !entries_.empty(); entries_.pop_back()) {
      // Constants are among them, and cannot be written.
      const Entry& entry = entries_.back();
      if (peek(entry.start, entry.size) != entry.bytes) poke(entry.start, entry.size, entry.bytes);
    }
  }

 private:
  struct Entry {
    char* start;
    std::size_t size;
    Word bytes;
    std::size_t number;
  };

  /// A loop that writes the same variables over and over would otherwise fill the memory.
  [[gnu::noinline]] void drop_repeats() {
    const auto place = [](const Entry& entry) { return std::tie(entry.start, entry.size); };
    std::stable_sort(entries_.begin(), entries_.end(),
                     [&](const Entry& left, const Entry& right) { return place(left) < place(right); });
    entries_.erase(std::unique(entries_.begin(), entries_.end(),
                               [&](const Entry& left, const Entry& right) { return place(left) == place(right); }),
                   entries_.end());
    std::sort(entries_.begin(), entries_.end(),
              [](const Entry& left, const Entry& right) { return left.number < right.number; });
    compact_at_ = std::max(compact_at_, 4 * entries_.size());
  }

  std::vector<Entry> entries_;
  std::size_t saved_ = 0;
  std::size_t compact_at_ = std::size_t{1} << 16U;
};

}  // namespace slotcheck
