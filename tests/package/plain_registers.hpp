// Registers as a user would have them: ordinary C++ that knows nothing of slotcheck.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <thread>

template <class T, std::memory_order Load, std::memory_order Store>
class PlainFourSlot {
 public:
  explicit PlainFourSlot(const T& initial) : slots_{{{initial, initial}, {initial, initial}}} {}

  void write(const T& value) {
    const bool pair = !reading_.load(Load);
    const bool slot = !freshest_[pair].load(Load);
    slots_[pair][slot] = value;
    freshest_[pair].store(slot, Store);
    latest_.store(pair, Store);
  }

  T read() {
    const bool pair = latest_.load(Load);
    reading_.store(pair, Store);
    const bool slot = freshest_[pair].load(Load);
    return slots_[pair][slot];
  }

 private:
  std::array<std::array<T, 2>, 2> slots_;
  std::array<std::atomic<bool>, 2> freshest_{};
  std::atomic<bool> latest_{true};
  std::atomic<bool> reading_{false};
};

template <class T, std::memory_order Publish, std::memory_order Take>
class PlainTripleBuffer {
 public:
  explicit PlainTripleBuffer(const T& initial) : slots_{{{initial}, {initial}, {initial}}} {}

  void write(const T& value) noexcept {
    std::memcpy(&slots_[back_].value, &value, sizeof value);
    back_ = spare_.exchange(back_ | fresh, Publish) & index;
  }

  T read() noexcept {
    if ((spare_.load(std::memory_order_relaxed) & fresh) != 0) front_ = spare_.exchange(front_, Take) & index;
    return slots_[front_].value;
  }

 private:
  static constexpr std::uint8_t index = 3;
  static constexpr std::uint8_t fresh = 4;
  struct alignas(64) Slot {
    T value;
  };

  std::array<Slot, 3> slots_;
  std::atomic<std::uint8_t> spare_{1};
  std::uint8_t back_ = 0;
  std::uint8_t front_ = 2;
};

template <class T, bool HasWriterFence>
class PlainSeqlock {
 public:
  explicit PlainSeqlock(const T& initial) { write(initial); }

  void write(const T& value) {
    Words words;
    std::memcpy(&words, &value, sizeof value);
    const unsigned count = count_.load(std::memory_order_relaxed);
    count_.store(count + 1, std::memory_order_relaxed);
    if (HasWriterFence) std::atomic_thread_fence(std::memory_order_release);
    for (std::size_t at = 0; at < words.size(); ++at)
      std::atomic_ref(data_[at]).store(words[at], std::memory_order_relaxed);
    count_.store(count + 2, std::memory_order_release);
  }

  T read() {
    for (Words words;; std::this_thread::yield()) {
      const unsigned before = count_.load(std::memory_order_acquire);
      if (before % 2 != 0) continue;
      for (std::size_t at = 0; at < words.size(); ++at)
        words[at] = std::atomic_ref(data_[at]).load(std::memory_order_relaxed);
      std::atomic_thread_fence(std::memory_order_acquire);
      if (count_.load(std::memory_order_relaxed) != before) continue;
      T value;
      std::memcpy(&value, &words, sizeof value);
      return value;
    }
  }

 private:
  using Words = std::array<std::uint64_t, sizeof(T) / sizeof(std::uint64_t)>;

  std::atomic<unsigned> count_{0};
  Words data_;
};
