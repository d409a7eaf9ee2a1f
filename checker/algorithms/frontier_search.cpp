// A state is the register's value and, for each operation in flight, two liabilities: *owed* (it must still take
// effect) and *spent* (it cannot any more). Operations take effect only when a return forces one to. Three
// reductions keep the states few:
//  - a read or a failed CAS is settled as soon as the value suits it;
//  - a write settles every other write in flight, which may have happened unseen just before it;
//  - of several identical operations, the one that returns first goes first.
//
// An operation that never returns would stay in flight for good, and make every later step dearer. So of identical ones
// the next is put in flight only once some state has spent the last, and one that all states have spent is retired.
#include <slotcheck/checker/algorithms/frontier_search.hpp>

#include <algorithm>
#include <deque>
#include <map>
#include <span>
#include <tuple>
#include <utility>

#include <slotcheck/checker/algorithms/antichain.hpp>
#include <slotcheck/checker/large_tables.hpp>

namespace slotcheck {
namespace {

using Item = SearchProblem::Item;

constexpr std::size_t narrowest_beam = 8;

/// Calls and returns in order of time. Each item in flight has a slot, which places its bits in a state. Those that
/// never return get theirs during the sweep.
struct Timeline {
  struct Moment {
    Time time;
    bool is_return;
    OperationIndex item;
  };

  explicit Timeline(const SearchProblem& problem) : slots(large_table<std::uint32_t>(problem.items.size())) {
    reserve_large(moments, 2 * problem.items.size());
    for (OperationIndex number = 0; number < problem.items.size(); ++number) {
      const Item& item = problem.items[number];
      if (!item.is_required && !item.changes_value()) continue;
      moments.push_back({item.call, false, number});
      if (item.ret != never_returned) moments.push_back({item.ret, true, number});
      has_seq |= item.predecessor != no_operation;
    }
    std::sort(moments.begin(), moments.end(), [](const Moment& left, const Moment& right) {
      return std::tie(left.time, left.is_return, left.item) < std::tie(right.time, right.is_return, right.item);
    });
    std::vector<std::uint32_t> free_slots;
    for (const Moment& moment : moments) {
      if (moment.is_return) {
        free_slots.push_back(slots[moment.item]);
        continue;
      }
      if (problem.items[moment.item].ret == never_returned) continue;
      if (free_slots.empty()) free_slots.push_back(slot_count++);
      slots[moment.item] = free_slots.back();
      free_slots.pop_back();
    }
  }

  std::vector<Moment> moments;
  std::vector<std::uint32_t> slots;
  std::uint32_t slot_count = 0;
  bool has_seq = false;
};

/// With `reusable`, an operation that never returned may take effect many times. That admits more orders through
/// far fewer states, so it can refute a history quickly but never confirm one.
enum class PendingUse : std::uint8_t { once, reusable };

class Sweep {
 public:
  Sweep(const SearchProblem& problem, Timeline& timeline, const Limits& limits, std::size_t beam,
        PendingUse pending_use)
      : items_(problem.items),
        timeline_(timeline),
        slots_(timeline.slots),
        slot_count_(timeline.slot_count),
        limits_(limits),
        beam_(beam),
        pending_use_(pending_use),
        state_(1 + (2 * timeline.slot_count + 63) / 64),
        origin_(state_.size()),
        frontier_(state_.size()),
        next_(state_.size()),
        reached_(state_.size()),
        phases_(timeline.has_seq ? items_.size() : 0, Phase::uncalled) {
    for (const ValueNumber initial : problem.possible_initials) {
      state_[0] = initial;
      frontier_.insert(state_);
    }
  }

  /// Goes on to the moment numbered `end`, or to the last. The verdict is `unknown` if no state is left but the beam
  /// has dropped some.
  SearchResult run(std::size_t end = std::numeric_limits<std::size_t>::max()) {
    for (const auto& [item, slot] : own_slots_) slots_[item] = slot;
    for (; now_ < std::min(end, timeline_.moments.size()); ++now_) {
      const Timeline::Moment& moment = timeline_.moments[now_];
      moment.is_return ? on_return(moment.item) : on_call(moment.item);
      if (frontier_.size() == 0) return {has_dropped_states_ ? Verdict::unknown : Verdict::fail, moment.item};
      charge(frontier_.size());
    }
    return {};
  }

  void set_beam(std::size_t beam) { beam_ = beam; }

 private:
  enum class Phase : std::uint8_t { uncalled, in_flight, returned };
  enum class Liability : std::uint8_t { owed, spent };
  enum class Changers : std::uint8_t { returning_only, all };
  using State = Antichain::State;
  /// Identical operations that never return.
  struct Queue {
    /// The one in flight that no state has spent.
    OperationIndex unspent = no_operation;
    std::vector<OperationIndex> waiting;
  };
  using Effect = std::tuple<OperationKind, ValueNumber, ValueNumber>;

  [[nodiscard]] std::uint32_t bit_of(OperationIndex item, Liability liability) const {
    return 64 + 2 * slots_[item] + static_cast<std::uint32_t>(liability);
  }
  [[nodiscard]] bool has(Antichain::ConstState state, OperationIndex item, Liability liability) const {
    const std::uint32_t bit = bit_of(item, liability);
    return (state[bit / 64] >> bit % 64 & 1U) != 0;
  }
  void set(State state, OperationIndex item, Liability liability, bool on) const {
    const std::uint32_t bit = bit_of(item, liability);
    state[bit / 64] = (state[bit / 64] & ~(std::uint64_t{1} << bit % 64)) | std::uint64_t{on} << bit % 64;
  }

  void set_phase(OperationIndex item, Phase phase) {
    if (timeline_.has_seq) phases_[item] = phase;
  }
  [[nodiscard]] bool has_its_turn(Antichain::ConstState state, OperationIndex item) const {
    const OperationIndex predecessor = items_[item].predecessor;
    if (predecessor == no_operation || phases_[predecessor] == Phase::returned) return true;
    return phases_[predecessor] == Phase::in_flight && !has(state, predecessor, Liability::owed);
  }

  /// Settles the reads and failed CASes that the value suits. Returns whether there was any.
  bool settle_observers(State state) const {  // NOLINT(modernize-use-nodiscard): its effect is on the state.
    bool has_settled = false;
    for (bool again = true; again;) {
      again = false;
      for (const OperationIndex observer : observers_) {
        const Item& item = items_[observer];
        const bool suits = item.kind == OperationKind::read ? state[0] == item.value : state[0] != item.expected;
        if (!suits || !has(state, observer, Liability::owed) || !has_its_turn(state, observer)) continue;
        set(state, observer, Liability::owed, false);
        has_settled = true;
        again = timeline_.has_seq;
      }
    }
    return has_settled;
  }

  [[nodiscard]] Effect effect_of(OperationIndex item) const {
    return {items_[item].kind, items_[item].value, items_[item].expected};
  }

  void on_call(OperationIndex item) {
    if (items_[item].ret != never_returned) return put_in_flight(item);
    // With an order within each process, operations of equal effect are not identical.
    Queue& queue = pending_[{effect_of(item), timeline_.has_seq ? item : no_operation}];
    queue.waiting.push_back(item);
    if (queue.unspent == no_operation) admit_next(queue);
  }

  void admit_next(Queue& queue) {
    queue.unspent = no_operation;
    if (queue.waiting.empty()) return;
    if (free_slots_.empty()) free_slots_.push_back(slot_count_++);
    if (64 + 2 * slot_count_ > 64 * state_.size()) {
      for (Antichain* const states : {&frontier_, &next_, &reached_}) states->widen();
      state_.push_back(0);
      origin_.push_back(0);
    }
    queue.unspent = queue.waiting.back();
    queue.waiting.pop_back();
    slots_[queue.unspent] = own_slots_[queue.unspent] = free_slots_.back();
    free_slots_.pop_back();
    put_in_flight(queue.unspent);
  }

  void replace_newly_spent() {
    for (; !newly_spent_.empty(); newly_spent_.pop_back()) {
      const OperationIndex item = newly_spent_.back();
      Queue& queue = pending_.at({effect_of(item), timeline_.has_seq ? item : no_operation});
      if (queue.unspent != item) continue;
      partly_spent_.push_back(item);
      admit_next(queue);
    }
  }

  void retire_spent() {
    std::erase_if(partly_spent_, [&](OperationIndex item) {
      for (std::size_t at = 0; at < frontier_.size(); ++at) {
        if (!has(frontier_[at], item, Liability::spent)) return false;
      }
      for (std::size_t at = 0; at < frontier_.size(); ++at) set(frontier_[at], item, Liability::spent, false);
      set_phase(item, Phase::returned);
      std::erase(changers_, item);
      free_slots_.push_back(slots_[item]);
      own_slots_.erase(item);
      return true;
    });
  }

  void put_in_flight(OperationIndex item) {
    set_phase(item, Phase::in_flight);
    if (items_[item].changes_value()) {
      const auto goes_first = [&](OperationIndex left, OperationIndex right) {
        return effect_of(left) != effect_of(right) ? effect_of(left) < effect_of(right)
                                                   : items_[left].ret < items_[right].ret;
      };
      changers_.insert(std::upper_bound(changers_.begin(), changers_.end(), item, goes_first), item);
    } else {
      observers_.push_back(item);
    }
    if (!items_[item].is_required) return;
    for (std::size_t at = 0; at < frontier_.size(); ++at) {
      set(frontier_[at], item, Liability::owed, true);
      if (!items_[item].changes_value()) settle_observers(frontier_[at]);
    }
  }

  void on_return(OperationIndex item) {
    // Operations that never return multiply the states and are seldom needed, so the narrowest beam first does without.
    next_.clear();
    if (beam_ == narrowest_beam && !pending_.empty()) {
      find_next(item, Changers::returning_only);
      has_dropped_states_ |= next_.size() != 0;
    }
    if (next_.size() == 0) find_next(item, Changers::all);
    std::swap(frontier_, next_);
    if (frontier_.size() > beam_) {
      frontier_.keep_best(beam_);
      has_dropped_states_ = true;
    }
    set_phase(item, Phase::returned);
    std::erase(items_[item].changes_value() ? changers_ : observers_, item);
    retire_spent();
  }

  void find_next(OperationIndex item, Changers usable) {
    reached_.clear();
    for (std::size_t at = 0; at < frontier_.size(); ++at) {
      std::copy_n(frontier_[at].begin(), state_.size(), state_.begin());
      arrive(item);
    }
    for (std::size_t at = 0; at < reached_.size(); ++at) {
      if (at / 4 > beam_ && next_.size() != 0) {
        has_dropped_states_ = true;
        break;
      }
      std::copy_n(reached_[at].begin(), origin_.size(), origin_.begin());
      expand(item, usable);
      replace_newly_spent();
    }
  }

  /// Takes in `state_`, which was reached while `returning` is about to return.
  void arrive(OperationIndex returning) {
    charge(reached_.size() + next_.size());
    const bool is_owed = has(state_, returning, Liability::owed);
    // This is also the last chance for a settled write to be seen.
    if (is_owed || (items_[returning].changes_value() && !has(state_, returning, Liability::spent))) {
      if (reached_.covers(state_)) return;
      reached_.append(state_);
    }
    if (is_owed) return;
    set(state_, returning, Liability::spent, false);
    next_.insert(state_);
  }

  /// Whether letting `first` take effect is at least as good as letting `second`, which returns no earlier.
  [[nodiscard]] bool stands_in_for(OperationIndex first, OperationIndex second) const {
    return !timeline_.has_seq && effect_of(first) == effect_of(second) &&
           (items_[first].is_required || !items_[second].is_required);
  }

  void expand(OperationIndex returning, Changers usable) {
    charge(changers_.size());
    OperationIndex last_tried = no_operation;
    for (const OperationIndex changer : changers_) {
      const Item& item = items_[changer];
      if (usable == Changers::returning_only && item.ret == never_returned) continue;
      if (item.kind == OperationKind::cas && origin_[0] != item.expected) continue;
      if (has(origin_, changer, Liability::spent) || !has_its_turn(origin_, changer)) continue;
      if (changer != returning && last_tried != no_operation && stands_in_for(last_tried, changer)) continue;
      last_tried = changer;
      if (!apply(changer) && changer != returning) continue;
      if (item.ret == never_returned && pending_use_ == PendingUse::once) newly_spent_.push_back(changer);
      arrive(returning);
    }
  }

  /// Makes `state_` from `origin_` by letting the item take effect. Returns false if nothing can profit from that.
  bool apply(OperationIndex changer) {
    const Item& item = items_[changer];
    state_ = origin_;
    state_[0] = item.value;
    set(state_, changer, Liability::owed, false);
    set(state_, changer, Liability::spent, item.ret != never_returned || pending_use_ == PendingUse::once);
    bool is_useful = settle_observers(state_) || item.kind == OperationKind::cas || timeline_.has_seq;
    if (item.kind == OperationKind::cas || timeline_.has_seq) return is_useful;
    for (const OperationIndex other : changers_) {
      if (items_[other].kind == OperationKind::write) {
        set(state_, other, Liability::owed, false);
      } else {
        is_useful = is_useful || (items_[other].expected == item.value && !has(state_, other, Liability::spent));
      }
    }
    return is_useful;
  }

  /// Reading the clock is dear, so the limits are looked at once in a fixed amount of work.
  void charge(std::size_t work) {
    constexpr std::size_t work_between_looks = 1U << 17U;
    work_ += (work + 1) * state_.size();
    if (work_ < work_between_looks) return;
    work_ = 0;
    limits_.enforce(2 * (frontier_.bytes() + next_.bytes() + reached_.bytes()));
  }

  const std::vector<Item>& items_;
  const Timeline& timeline_;
  /// All sweeps share the timeline's table, which is too large to copy. Each puts back the slots that it has given out
  /// before it goes on.
  std::span<std::uint32_t> slots_;
  std::map<OperationIndex, std::uint32_t> own_slots_;
  std::uint32_t slot_count_;
  std::vector<std::uint32_t> free_slots_;
  const Limits& limits_;
  std::size_t beam_;
  PendingUse pending_use_;

  std::vector<std::uint64_t> state_;
  std::vector<std::uint64_t> origin_;
  Antichain frontier_;
  Antichain next_;
  Antichain reached_;
  /// Empty unless some item has a predecessor.
  std::vector<Phase> phases_;
  /// The items in flight. Changers are sorted by effect, then by return.
  std::vector<OperationIndex> observers_;
  std::vector<OperationIndex> changers_;
  std::map<std::pair<Effect, OperationIndex>, Queue> pending_;
  std::vector<OperationIndex> newly_spent_;
  std::vector<OperationIndex> partly_spent_;
  std::size_t now_ = 0;
  std::size_t work_ = 0;
  bool has_dropped_states_ = false;
};

/// A sweep in stretches. A long history nearly always has some place where the narrowest beam loses every state, and a
/// wider one costs its square. So the beam widens only for the last few stretches before such a place.
SearchResult sweep_with_retries(const SearchProblem& problem, Timeline& timeline, const Limits& limits,
                                std::size_t widest_beam) {
  constexpr std::size_t most_stretches_back = 8;
  // Each stretch copies the sweep, whose size can follow the history's, so their number is bounded.
  const std::size_t stretch = std::max<std::size_t>(128, timeline.moments.size() / 1024);
  std::deque<Sweep> starts{Sweep(problem, timeline, limits, narrowest_beam, PendingUse::once)};
  for (std::size_t end = stretch; end < timeline.moments.size() + stretch; end += stretch) {
    for (std::size_t beam = narrowest_beam, back = 1;; beam *= 4, back *= 2) {
      Sweep sweep = starts[starts.size() - std::min(back, starts.size())];
      sweep.set_beam(beam);
      const SearchResult result = sweep.run(end);
      if (result.verdict == Verdict::pass) {
        starts.push_back(std::move(sweep));
        break;
      }
      if (result.verdict == Verdict::fail || 4 * beam > widest_beam) return result;
    }
    if (starts.size() > most_stretches_back) starts.pop_front();
  }
  return {};
}

}  // namespace

// Most linearisable histories get through a narrow beam of the most promising states. The beam widens until a sweep
// gets through, or fails without having dropped any.
SearchResult search_for_order(const SearchProblem& problem, const Limits& limits, std::size_t most_states) {
  Timeline timeline(problem);
  bool may_refute_by_reuse = std::any_of(problem.items.begin(), problem.items.end(), [](const Item& item) {
    return item.ret == never_returned && item.changes_value();
  });
  for (std::size_t beam = narrowest_beam; beam <= most_states; beam *= 4) {
    const SearchResult exact = beam == narrowest_beam
                                   ? sweep_with_retries(problem, timeline, limits, std::min(16 * beam, most_states))
                                   : Sweep(problem, timeline, limits, beam, PendingUse::once).run();
    if (exact.verdict != Verdict::unknown) return exact;
    if (!may_refute_by_reuse) continue;
    const SearchResult relaxed = Sweep(problem, timeline, limits, 4 * beam, PendingUse::reusable).run();
    if (relaxed.verdict == Verdict::fail) return relaxed;
    may_refute_by_reuse = relaxed.verdict == Verdict::unknown;
  }
  return {Verdict::unknown, no_operation};
}

}  // namespace slotcheck
