// The memory policy that runs the registers of impls/ on real threads. It differs from the production policy in
// that the size of a value, the memory orders and the layout are all chosen at run time.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <slotcheck/harness/registers/value.hpp>
#include <slotcheck/impls/blocking_memory.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// Places the variables of one register: packed, each on its own cache line, or with random gaps.
class Layout {
 public:
  explicit Layout(std::uint64_t seed) : random_(seed), style_(random_.below(3)) { filling_ = this; }

  /// From the layout that was made last on this thread.
  static std::atomic<Word>* allocate(std::uint32_t words) { return filling_->place(words); }

 private:
  static constexpr std::uint32_t line_words = 16;
  struct alignas(line_words * sizeof(Word)) Block {
    std::array<std::atomic<Word>, 4096> words;
  };

  std::atomic<Word>* place(std::uint32_t words) {
    if (style_ == 1) used_ = (used_ + line_words - 1) / line_words * line_words;
    if (style_ == 2) used_ += random_.below(line_words);
    if (blocks_.empty() || used_ + words > blocks_.back()->words.size()) {
      blocks_.push_back(std::make_unique<Block>());
      used_ = 0;
    }
    return &blocks_.back()->words[std::exchange(used_, used_ + words)];
  }

  static inline Layout* filling_ = nullptr;
  Random random_;
  std::uint32_t style_;
  std::uint32_t used_ = 0;
  std::vector<std::unique_ptr<Block>> blocks_;
};

struct StressMemory : BlockingMemory {
  /// Each branch has a constant order, since GCC would treat a variable one as seq_cst.
  template <class T>
  class Atomic {
   public:
    Atomic(T initial) : word_(Layout::allocate(1)) { word_->store(initial, std::memory_order_relaxed); }

    [[nodiscard]] T load(std::memory_order order) const {
      if (order == std::memory_order_relaxed) return static_cast<T>(word_->load(std::memory_order_relaxed));
      if (order == std::memory_order_acquire) return static_cast<T>(word_->load(std::memory_order_acquire));
      return static_cast<T>(word_->load(std::memory_order_seq_cst));
    }
    void store(T value, std::memory_order order) {
      if (order == std::memory_order_relaxed) return word_->store(value, std::memory_order_relaxed);
      if (order == std::memory_order_release) return word_->store(value, std::memory_order_release);
      word_->store(value, std::memory_order_seq_cst);
    }
    T exchange(T value, std::memory_order order) {
      if (order == std::memory_order_acquire) return static_cast<T>(word_->exchange(value, std::memory_order_acquire));
      if (order == std::memory_order_release) return static_cast<T>(word_->exchange(value, std::memory_order_release));
      if (order == std::memory_order_acq_rel) return static_cast<T>(word_->exchange(value, std::memory_order_acq_rel));
      return static_cast<T>(word_->exchange(value, std::memory_order_seq_cst));
    }

   private:
    std::atomic<Word>* word_;
  };

  /// Relaxed words compile to plain moves, and keep a wrong register's races from being undefined behaviour here.
  template <class T>
  class Plain {
   public:
    explicit Plain(const Words& initial) : words_(Layout::allocate(initial.size())), count_(initial.size()) {
      store(initial, "");
    }

    [[nodiscard]] Words load(const char* /*site*/) const {
      Words value(count_);
      for (std::uint32_t word = 0; word < count_; ++word) value[word] = words_[word].load(std::memory_order_relaxed);
      return value;
    }
    void store(const Words& value, const char* /*site*/) {
      for (std::uint32_t word = 0; word < count_; ++word) words_[word].store(value[word], std::memory_order_relaxed);
    }

   private:
    std::atomic<Word>* words_;
    std::uint32_t count_;
  };

  template <class T>
  using RelaxedWords = Plain<T>;
};

}  // namespace slotcheck
