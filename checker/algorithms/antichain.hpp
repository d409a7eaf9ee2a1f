#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace slotcheck {

/// The states that the search for a legal order keeps at one moment (see frontier_search.cpp). A state is one word for
/// the register's value, and then a bit for each *liability*: a restriction such as "this operation must still take
/// effect".
///
/// If two states have the same value, and the first has only some of the second's liabilities, then every order that
/// continues the second also continues the first. The first *dominates* the second, which need not be kept. For
/// example, of {5, A owed} and {5, A owed, B owed} only the former stays.
class Antichain {
 public:
  using State = std::span<std::uint64_t>;
  using ConstState = std::span<const std::uint64_t>;

  explicit Antichain(std::size_t width) : width_(width) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return words_.capacity() * sizeof(std::uint64_t); }
  [[nodiscard]] State operator[](std::size_t at) { return {words_.data() + at * width_, width_}; }
  void clear() { size_ = 0; }

  /// Gives every state another word, with no liability in it.
  void widen() {
    std::vector<std::uint64_t> wider(size_ * (width_ + 1));
    for (std::size_t at = 0; at < size_; ++at) std::copy_n((*this)[at].begin(), width_, &wider[at * (width_ + 1)]);
    words_ = std::move(wider);
    ++width_;
  }

  [[nodiscard]] bool covers(ConstState state) {
    for (std::size_t at = size_; at > 0; --at) {
      if (dominates((*this)[at - 1], state)) return true;
    }
    return false;
  }

  /// Adds the state without looking at the others, so that their indices stay valid.
  void append(ConstState state) {
    if (words_.size() < (size_ + 1) * width_) words_.resize(2 * (size_ + 1) * width_);
    std::copy(state.begin(), state.end(), (*this)[size_++].begin());
  }

  void insert(ConstState state) {
    if (covers(state)) return;
    for (std::size_t at = size_; at > 0; --at) {
      if (dominates(state, (*this)[at - 1]) && at != size_--)
        std::copy_n((*this)[size_].begin(), width_, (*this)[at - 1].begin());
    }
    append(state);
  }

  /// Keeps the `count` states with the fewest liabilities.
  void keep_best(std::size_t count) {
    std::vector<std::pair<int, std::size_t>> ranked(size_);
    for (std::size_t at = 0; at < size_; ++at) {
      const State state = (*this)[at];
      ranked[at] = {std::accumulate(state.begin() + 1, state.end(), 0,
                                    [](int sum, std::uint64_t word) { return sum + std::popcount(word); }),
                    at};
    }
    std::sort(ranked.begin(), ranked.end());
    Antichain best(width_);
    for (std::size_t rank = 0; rank < count; ++rank) best.append((*this)[ranked[rank].second]);
    *this = std::move(best);
  }

 private:
  static bool dominates(ConstState better, ConstState worse) {
    if (better[0] != worse[0]) return false;
    for (std::size_t word = 1; word < better.size(); ++word) {
      if ((better[word] & ~worse[word]) != 0) return false;
    }
    return true;
  }

  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<std::uint64_t> words_;
};

}  // namespace slotcheck
