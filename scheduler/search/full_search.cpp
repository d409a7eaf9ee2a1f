#include <slotcheck/scheduler/search/full_search.hpp>

namespace slotcheck {

bool FullSearch::advance() {
  depth_ = 0;
  is_coasting_ = false;
  while (!branches_.empty() && ++branches_.back().taken == branches_.back().count) branches_.pop_back();
  return !branches_.empty();
}

std::size_t FullSearch::choose(std::size_t count) {
  if (count == 1 || is_coasting_) return 0;
  if (depth_ == branches_.size()) branches_.push_back({0, count});
  return branches_[depth_++].taken;
}

Slice FullSearch::next_slice(const Turn& turn) {
  const bool is_past_replayed_part = depth_ == branches_.size();
  if (!is_coasting_ && state_key_ && is_past_replayed_part) {
    const std::optional<std::uint64_t> key = state_key_();
    is_coasting_ = key && !known_states_.insert(*key).second;
  }
  return {turn.runnable[choose(turn.runnable.size())], 1};
}

Pick FullSearch::pick(const Alternatives& alternatives, StepCount /*now*/) {
  picks_.clear();
  alternatives.for_each([&](Pick pick) { picks_.push_back(pick); });
  return picks_[choose(picks_.size())];
}

}  // namespace slotcheck
