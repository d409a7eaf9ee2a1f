// A sequence lock: one writer that never waits, and any number of readers that retry while it writes.
#pragma once

#include <atomic>
#include <cstdint>

#include <slotcheck/impls/blocking_memory.hpp>

namespace slotcheck {

/// Every value but `none` makes the register wrong, on purpose.
enum class SeqlockFlaw : unsigned char {
  none,
  /// The writer has no release fence, so its data can overtake the odd count.
  unfenced,
  /// The count has eight bits, and comes round after 128 writes.
  narrow_count,
  /// The reader gives up after 24 tries and returns what it has.
  impatient
};

template <class T, SeqlockFlaw Flaw = SeqlockFlaw::none, class Memory = BlockingMemory>
class Seqlock : Memory {
 public:
  static constexpr const char* source_file = __FILE__;

  explicit Seqlock(const T& initial) : data_(initial) {}

  void write(const T& value) {
    count_.store(++written_count_, at("w-open", std::memory_order_relaxed));
    if constexpr (Flaw != SeqlockFlaw::unfenced) fence(at("w-fence", std::memory_order_release));
    data_.store(value, at("w-data"));
    count_.store(++written_count_, at("w-close", std::memory_order_release));
  }

  T read() {
    for (unsigned tries = 1;; ++tries) {
      const bool is_last_try = Flaw == SeqlockFlaw::impatient && tries == 24;
      const Count before = count_.load(at("r-open", std::memory_order_acquire));
      if (before % 2 == 0 || is_last_try) {
        const T value = data_.load(at("r-data"));
        fence(at("r-fence", std::memory_order_acquire));
        if (count_.load(at("r-check", std::memory_order_relaxed)) == before || is_last_try) return value;
      }
      Memory::pause();
    }
  }

  template <class Label>
  void label_parts(Label&& label) const {
    label("count", count_);
    label("data", data_);
  }

 private:
  using Count = std::conditional_t<Flaw == SeqlockFlaw::narrow_count, std::uint8_t, std::uint64_t>;
  using Memory::at, Memory::fence;

  typename Memory::template Atomic<Count> count_{0};
  typename Memory::template RelaxedWords<T> data_;
  /// The writer's own copy of `count_`.
  Count written_count_ = 0;
};

}  // namespace slotcheck
