#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>

#include <slotcheck/harness/support/workers.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck {

/// The top of a search tree, shared between worker processes. It hands out each subtree once, however often it is
/// offered, and stays within a fixed size.
class WorkTree {
 public:
  /// Begins with the whole tree on offer.
  WorkTree();

  void offer(const SearchPath& path);
  /// Waits for a subtree. Gives nothing once all are done, or `should_stop` says so.
  std::optional<SearchPath> take(const std::function<bool()>& should_stop);
  /// Says that a subtree which was taken is done.
  void finish() { --state_->unfinished; }
  [[nodiscard]] bool is_done() const { return state_->unfinished == 0; }
  /// Whether a worker is idle and there is room for more.
  [[nodiscard]] bool wants_work() const;

 private:
  /// A trie of paths. Node 0 is the root, and as a link it means none.
  struct Node {
    std::uint32_t parent;
    std::uint32_t decision;
    std::uint32_t first_child;
    std::uint32_t next_sibling;
    std::uint32_t next_offer;
    bool was_offered;
  };
  static constexpr std::uint32_t no_offer = ~std::uint32_t{0};
  struct State {
    std::atomic_flag is_locked;
    std::atomic<std::uint32_t> size{1};
    std::atomic<std::uint32_t> first_offer{no_offer};
    std::atomic<std::uint32_t> unfinished{0};
    std::atomic<std::uint32_t> idle{0};
  };
  class Guard;

  Shared<State> state_;
  Shared<Node> nodes_;
};

}  // namespace slotcheck
