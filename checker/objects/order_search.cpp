#include <slotcheck/checker/objects/order_search.hpp>

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace slotcheck {
namespace {

constexpr bool is_return(std::uint32_t event) { return event % 2 == 0; }
constexpr OperationIndex call_of(std::uint32_t event) { return (event - 1) / 2; }

}  // namespace

void OrderSearch::link_events() {
  // Intervals are closed, so at equal times calls come before returns.
  const auto place_of = [&](std::uint32_t event) {
    const Call& call = calls_[call_of(event)];
    return std::tuple(is_return(event) ? call.ret : call.call, is_return(event), event);
  };
  std::vector<std::uint32_t> events(2 * calls_.size());
  std::iota(events.begin(), events.end(), 1);
  std::ranges::sort(events, {}, place_of);
  links_.assign(events.size() + 1, {});
  std::uint32_t previous = 0;
  for (const std::uint32_t event : events) {
    links_[previous].next = event;
    links_[event].previous = std::exchange(previous, event);
  }
  links_[0].previous = previous;
}

void OrderSearch::toggle(OperationIndex call) {
  is_done_[call] ^= 1U;
  done_.high ^= spread(2 * std::uint64_t{call} + 1);
  done_.low ^= spread(2 * std::uint64_t{call} + 2);
}

bool OrderSearch::insert(Key key) {
  for (std::size_t slot = key.low;; ++slot) {
    Key& entry = seen_[slot & (seen_.size() - 1)];
    if (entry.high == key.high && entry.low == key.low) return false;
    if (entry.high != 0) continue;
    entry = key;
    return true;
  }
}

bool OrderSearch::remember() {
  if (2 * seen_count_ >= seen_.size()) {
    for (const Key key : std::exchange(seen_, std::vector<Key>(2 * seen_.size()))) {
      if (key.high != 0) insert(key);
    }
  }
  const std::uint64_t state = machine_->fingerprint();
  const bool is_new = insert({(done_.high + spread(~state)) | 1U, done_.low + spread(state)});
  seen_count_ += is_new ? 1 : 0;
  return is_new;
}

bool OrderSearch::make(Move move) {
  const Call& call = calls_[move.call];
  ++effort_;
  if (!move.skips) {
    const std::uint64_t before = call.is_required ? 0 : machine_->fingerprint();
    if (!machine_->apply(call.operation)) return false;
    // An optional call that changes nothing is better kept for later.
    if (!call.is_required && machine_->fingerprint() == before) return machine_->undo(), false;
  }
  toggle(move.call);
  for (const std::uint32_t event : {2 * move.call + 1, 2 * move.call + 2}) {
    links_[links_[event].previous].next = links_[event].next;
    links_[links_[event].next].previous = links_[event].previous;
  }
  required_left_ -= call.is_required ? 1 : 0;
  return true;
}

void OrderSearch::unmake(Move move) {
  required_left_ += calls_[move.call].is_required ? 1 : 0;
  for (const std::uint32_t event : {2 * move.call + 2, 2 * move.call + 1})
    links_[links_[event].previous].next = links_[links_[event].next].previous = event;
  toggle(move.call);
  if (!move.skips) machine_->undo();
}

void OrderSearch::push_frame() {
  const auto first = static_cast<std::uint32_t>(moves_.size());
  frames_.push_back({first, first});
  std::uint32_t event = links_[0].next;
  for (; !is_return(event); event = links_[event].next) {
    const Call& call = calls_[call_of(event)];
    if (call.predecessor != no_operation && is_done_[call.predecessor] == 0) continue;
    if (!machine_->only_observes(call.operation)) {
      moves_.push_back({call_of(event), false});
    } else if (call.is_required && machine_->apply(call.operation)) {
      // An observer that is legal now loses nothing by going now, so there is no choice.
      machine_->undo();
      moves_.resize(first);
      moves_.push_back({call_of(event), false});
      return;
    }
  }
  std::sort(moves_.begin() + first, moves_.end(), [&](Move left, Move right) {
    return std::pair(calls_[left.call].ret, left.call) < std::pair(calls_[right.call].ret, right.call);
  });
  const OperationIndex urgent = call_of(event);
  if (!calls_[urgent].is_required) {
    moves_.insert(moves_.begin() + first, {urgent, true});
  } else if (stuck_at_ == no_operation || calls_[urgent].ret >= calls_[stuck_at_].ret) {
    stuck_at_ = urgent;
  }
}

Verdict OrderSearch::run(std::span<const Call> calls, StateMachine& machine, const Limits& limits,
                         std::uint64_t most_effort) {
  calls_ = calls;
  machine_ = &machine;
  required_left_ = static_cast<std::size_t>(std::ranges::count_if(calls, &Call::is_required));
  effort_ = seen_count_ = 0;
  stuck_at_ = no_operation;
  if (required_left_ == 0) return Verdict::pass;
  link_events();
  is_done_.assign(calls.size(), 0);
  seen_.assign(64, {});
  frames_.clear();
  moves_.clear();
  done_ = {};

  for (push_frame(); effort_ < most_effort;) {
    Frame& frame = frames_.back();
    if (frame.next_move == moves_.size()) {
      moves_.resize(frame.first_move);
      frames_.pop_back();
      if (frames_.empty()) return Verdict::fail;
      unmake(moves_[frames_.back().next_move - 1]);
      continue;
    }
    // The table doubles while its old copy still exists.
    if (effort_ % 4096 == 0)
      limits.enforce(3 * seen_.size() * sizeof(Key) + moves_.size() * sizeof(Move) + machine.bytes_in_use());
    const Move move = moves_[frame.next_move++];
    if (!make(move)) continue;
    if (required_left_ == 0) return Verdict::pass;
    remember() ? push_frame() : unmake(move);
  }
  return Verdict::unknown;
}

}  // namespace slotcheck
