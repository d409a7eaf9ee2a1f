#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <type_traits>

#include <slotcheck/impls/four_slot.hpp>

namespace slotcheck {

/// The production memory policy, with the parts that registers which wait or retry also need.
struct BlockingMemory : StandardMemory {
  /// A value kept as relaxed atomic words, so that a copy which overlaps a store may tear but is no data race.
  template <class T>
  class RelaxedWords {
    static_assert(std::is_trivially_copyable_v<T>);

   public:
    explicit RelaxedWords(const T& initial) { store(initial, ""); }

    [[nodiscard]] T load(const char* /*site*/) const {
      std::array<std::uint64_t, count> copy;
      for (std::size_t word = 0; word < count; ++word) copy[word] = words_[word].load(std::memory_order_relaxed);
      T value;
      std::memcpy(&value, copy.data(), sizeof value);
      return value;
    }

    void store(const T& value, const char* /*site*/) {
      std::array<std::uint64_t, count> copy{};
      std::memcpy(copy.data(), &value, sizeof value);
      for (std::size_t word = 0; word < count; ++word) words_[word].store(copy[word], std::memory_order_relaxed);
    }

   private:
    static constexpr std::size_t count = (sizeof(T) + sizeof(std::uint64_t) - 1) / sizeof(std::uint64_t);
    std::array<std::atomic<std::uint64_t>, count> words_;
  };

  class Mutex {
   public:
    void lock(const char* /*site*/) { mutex_.lock(); }
    void unlock(const char* /*site*/) { mutex_.unlock(); }

   private:
    std::mutex mutex_;
  };

  /// Called before a retry.
  static void pause() {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
  }
};

}  // namespace slotcheck
