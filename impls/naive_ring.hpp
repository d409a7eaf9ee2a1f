// The writer fills the next of several slots and then points to it. With two slots this is the naive double buffer.
// It is wrong with any number, since nothing stops the writer from coming round to a slot that is being read.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <utility>

#include <slotcheck/impls/four_slot.hpp>

namespace slotcheck {

template <class T, std::size_t Slots, class Memory = StandardMemory>
class NaiveRing : Memory {
 public:
  static constexpr const char* source_file = __FILE__;

  explicit NaiveRing(const T& initial) : NaiveRing(initial, std::make_index_sequence<Slots>()) {}

  void write(const T& value) {
    written_ = (written_ + 1) % Slots;
    slots_[written_].store(value, at("w-data"));
    latest_.store(written_, at("w-latest", std::memory_order_seq_cst));
  }

  T read() {
    const std::size_t slot = latest_.load(at("r-latest", std::memory_order_seq_cst));
    return slots_[slot].load(at("r-data"));
  }

  template <class Label>
  void label_parts(Label&& label) const {
    label("slots", slots_);
    label("latest", latest_);
  }

 private:
  using Slot = typename Memory::template Plain<T>;
  using Memory::at;

  template <std::size_t... Index>
  NaiveRing(const T& initial, std::index_sequence<Index...> /*slots*/)
      : slots_{(static_cast<void>(Index), Slot(initial))...} {}

  std::array<Slot, Slots> slots_;
  typename Memory::template Atomic<std::size_t> latest_{0};
  std::size_t written_ = 0;
};

}  // namespace slotcheck
