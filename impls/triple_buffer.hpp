// A triple buffer: the writer and the reader each own a slot, and swap it with a spare one. Neither ever waits.
#pragma once

#include <array>
#include <atomic>

#include <slotcheck/impls/four_slot.hpp>

namespace slotcheck {

/// Each swap gives one slot away and takes another, so it must both release and acquire. `one_way` is the mistake of
/// ordering only the direction in which values travel.
enum class SwapOrder : unsigned char { both_ways, one_way };

template <class T, SwapOrder Swaps = SwapOrder::both_ways, class Memory = StandardMemory>
class TripleBuffer : Memory {
 public:
  static constexpr const char* source_file = __FILE__;

  explicit TripleBuffer(const T& initial) : slots_{Slot(initial), Slot(initial), Slot(initial)} {}

  void write(const T& value) {
    slots_[back_].store(value, at("w-data"));
    back_ = spare_.exchange(back_ | fresh, at("w-swap", writer_order)) & ~fresh;
  }

  T read() {
    if ((spare_.load(at("r-poll", std::memory_order_relaxed)) & fresh) != 0) {
      front_ = spare_.exchange(front_, at("r-swap", reader_order)) & ~fresh;
    }
    return slots_[front_].load(at("r-data"));
  }

  template <class Label>
  void label_parts(Label&& label) const {
    label("slots", slots_);
    label("spare", spare_);
  }

 private:
  using Slot = typename Memory::template Plain<T>;
  using Memory::at;
  /// Set beside the spare slot's index until the reader has taken it.
  static constexpr unsigned fresh = 4;
  static constexpr bool is_one_way = Swaps == SwapOrder::one_way;
  static constexpr std::memory_order writer_order = is_one_way ? std::memory_order_release : std::memory_order_acq_rel;
  static constexpr std::memory_order reader_order = is_one_way ? std::memory_order_acquire : std::memory_order_acq_rel;

  std::array<Slot, 3> slots_;
  typename Memory::template Atomic<unsigned> spare_{1};
  unsigned back_ = 0;
  unsigned front_ = 2;
};

}  // namespace slotcheck
