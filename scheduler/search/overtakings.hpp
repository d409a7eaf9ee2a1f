// Finds in one execution the loads that could be late in another.
//
// Say that a load comes before a store of its thread, which ARM lets overtake it, and that this store leads on to a
// store of another thread to the load's location. Then the load might have read that last store.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <slotcheck/scheduler/memory/memory.hpp>

namespace slotcheck {

struct Overtaking {
  EventId load;
  /// The store that it might read. If the load is part of a read-modify-write, this may also be a compare-exchange
  /// that failed, perhaps only because of that.
  EventId answer;
  /// The last event of the load's thread that leads to the answer.
  EventId overtaker;
};

/// As in `Pick::lead`. Nothing if it is too long for that.
std::optional<std::uint8_t> lead_of(const Graph& graph, const Overtaking& overtaking);

/// It may find too much, since the engine has the last word.
class OvertakingFinder {
 public:
  /// A quick choice of the loads that are worth a call of `find`. It stays valid through those calls.
  std::span<const EventId> suspects(const Memory& memory);
  /// Looks at the events before `end`.
  std::span<const Overtaking> find(const Memory& memory, EventId load, EventId end);

 private:
  struct Influence {
    /// The last event of the load's thread that leads here, through program order and reads-from.
    EventId cause = initial_event;
    /// ARM keeps this after the load.
    bool is_ordered = false;
  };
  struct ThreadInfluence {
    EventId cause = initial_event;
    std::uint8_t sent = 0;
  };
  void spread_influence(const Memory& memory, EventId load, EventId end);
  [[nodiscard]] Influence influence_on(EventId id) const { return id < first_ ? Influence{} : influence_[id - first_]; }

  std::vector<EventId> suspects_;
  std::vector<Overtaking> found_;

  // For `suspects`.
  std::vector<std::uint16_t> is_read_by_other_;
  /// By thread: it has a later store that another reads, and that need not wait for a load here.
  std::vector<std::uint16_t> has_free_store_;
  /// By location: the threads, modulo 64, that may write to it later.
  std::vector<std::uint64_t> later_writers_;

  // For `find`.
  EventId first_ = initial_event;
  std::vector<Influence> influence_;
  std::vector<ThreadInfluence> threads_;
};

}  // namespace slotcheck
