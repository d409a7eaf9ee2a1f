#include <slotcheck/harness/analysis/work_tree.hpp>

#include <algorithm>
#include <chrono>
#include <thread>
#include <utility>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

constexpr std::uint32_t tree_capacity = 1U << 22U;
/// Sharing stops here, since each shared point may yet add its deferred branch.
constexpr std::uint32_t sharing_limit = tree_capacity / 16;

}  // namespace

class WorkTree::Guard {
 public:
  explicit Guard(State& state) : state_(state) {
    while (state_.is_locked.test_and_set(std::memory_order_acquire)) std::this_thread::yield();
  }
  ~Guard() { state_.is_locked.clear(std::memory_order_release); }
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;

 private:
  State& state_;
};

WorkTree::WorkTree() : nodes_(tree_capacity) { offer({}); }

void WorkTree::offer(const SearchPath& path) {
  const Guard guard(*state_);
  std::uint32_t node = 0;
  for (const std::uint32_t decision : path) {
    std::uint32_t child = nodes_[node].first_child;
    while (child != 0 && nodes_[child].decision != decision) child = nodes_[child].next_sibling;
    if (child == 0) {
      if (state_->size == tree_capacity) throw Error("the search is too deep to divide between cores; use --jobs 1");
      child = state_->size++;
      nodes_[child] = {node, decision, 0, nodes_[node].first_child, no_offer, false};
      nodes_[node].first_child = child;
    }
    node = child;
  }
  if (std::exchange(nodes_[node].was_offered, true)) return;
  ++state_->unfinished;
  nodes_[node].next_offer = state_->first_offer.exchange(node);
}

std::optional<SearchPath> WorkTree::take(const std::function<bool()>& should_stop) {
  ++state_->idle;
  while (state_->unfinished != 0 && !should_stop()) {
    if (state_->first_offer == no_offer) {
      std::this_thread::sleep_for(std::chrono::microseconds(50));
      continue;
    }
    const Guard guard(*state_);
    std::uint32_t node = state_->first_offer;
    if (node == no_offer) continue;
    state_->first_offer = nodes_[node].next_offer;
    --state_->idle;
    SearchPath path;
    for (; node != 0; node = nodes_[node].parent) path.push_back(nodes_[node].decision);
    std::reverse(path.begin(), path.end());
    return path;
  }
  --state_->idle;
  return std::nullopt;
}

bool WorkTree::wants_work() const {
  return state_->idle != 0 && state_->first_offer == no_offer && state_->size < sharing_limit;
}

}  // namespace slotcheck
