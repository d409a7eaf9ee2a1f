// The execution so far, as the memory models see it: events, what each read reads, and modification order.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

/// Events are numbered from 1 as they are added, so program order and reads-from always point to higher numbers.
using EventId = std::uint32_t;
/// Stands for "no event", and for the initial store of every location.
inline constexpr EventId initial_event = 0;
inline constexpr EventId never = std::numeric_limits<EventId>::max();

/// A read-modify-write that writes is two adjacent events: `update_read`, then `update_write`.
enum class EventKind : std::uint8_t { read, update_read, failed_update, fence, write, update_write };

constexpr bool is_read(EventKind kind) { return kind < EventKind::fence; }
constexpr bool is_write(EventKind kind) { return kind > EventKind::fence; }

struct Event {
  Word value;
  /// Identifies a store by everything that led to it, whatever the interleaving was.
  std::uint64_t signature;
  const void* code;
  LocationId location;
  /// For a read, the store that it reads. For a write, the store before it in modification order.
  EventId source;
  EventId previous_in_thread;
  /// The thread's previous event at the same location.
  EventId previous_here;
  /// A write's rank in modification order; the initial store has 0.
  std::uint32_t position;
  StepCount step;
  ThreadId thread;
  EventKind kind;
  Order order;
  std::uint8_t bytes;
};

struct Cell {
  /// Value and signature of the last store in modification order.
  Word value;
  std::uint64_t signature;
  Word initial;
  EventId newest;
  /// How many suspended threads are about to access the cell, or wait for it to change.
  std::uint16_t watchers;
  bool has_plain_access;
};

class Graph {
 public:
  void reset(std::size_t threads) {
    threads_ = threads;
    event_count_ = 1;
    cell_count_ = 1;
    last_in_thread_.assign(threads, initial_event);
    cleared_cells_ = 0;
  }

  LocationId add_location(Word initial) {
    if (cell_count_ == cells_.size()) cells_.resize(2 * cell_count_);
    cells_[cell_count_] = {initial, 0, initial, initial_event, 0, false};
    return static_cast<LocationId>(cell_count_++);
  }

  /// Makes room for one more step. Locations are prepared here, in bulk, since runs without events never need it.
  void prepare_step() {
    if (cleared_cells_ != cell_count_ || event_count_ + 2 > event_capacity_) [[unlikely]]
      grow();
  }

  /// Appends a read of `source`, a write placed just after `source`, or a fence.
  EventId append(ThreadId thread, const Access& access, EventKind kind, Order order, EventId source, StepCount step) {
    const EventId id = event_count_++;
    Event& event = events_[id];
    EventId& here = last_here_[index(access.location) * threads_ + index(thread)];
    EventId& last = last_in_thread_[index(thread)];
    event.code = access.site.code;
    event.location = access.location;
    event.source = source;
    event.previous_in_thread = last;
    event.previous_here = here;
    event.step = step;
    event.thread = thread;
    event.kind = kind;
    event.order = order;
    event.bytes = access.bytes;
    here = last = id;
    return id;
  }

  /// Links the write `id` into modification order, after its source.
  void place(EventId id, Word value, std::uint64_t signature) {
    Event& write = events_[id];
    Cell& target = cell(write.location);
    write.value = value;
    write.signature = signature;
    write.position = events_[write.source].position + 1;
    if (target.newest == write.source) {
      target.newest = id;
      target.value = value;
      target.signature = signature;
      return;
    }
    for (EventId later = target.newest;; later = events_[later].source) {
      ++events_[later].position;
      if (events_[later].source == write.source) {
        events_[later].source = id;
        return;
      }
    }
  }

  [[nodiscard]] const Event& operator[](EventId id) const { return events_[id]; }
  /// One past the last event.
  [[nodiscard]] EventId end() const { return event_count_; }
  [[nodiscard]] std::size_t threads() const { return threads_; }
  [[nodiscard]] std::size_t locations() const { return cell_count_; }

  [[nodiscard]] Cell& cell(LocationId location) { return cells_[index(location)]; }
  [[nodiscard]] const Cell& cell(LocationId location) const { return cells_[index(location)]; }

  [[nodiscard]] EventId last_in(ThreadId thread) const { return last_in_thread_[index(thread)]; }
  [[nodiscard]] EventId last_at(LocationId location, ThreadId thread) const {
    return last_here_[index(location) * threads_ + index(thread)];
  }

  /// The store `age` places before the newest.
  [[nodiscard]] EventId store_at(LocationId location, std::uint32_t age) const {
    EventId store = cell(location).newest;
    for (; age > 0; --age) store = events_[store].source;
    return store;
  }

  [[nodiscard]] Word value_of(LocationId location, EventId store) const {
    return store == initial_event ? cell(location).initial : events_[store].value;
  }

  /// The position of the store that an access wrote or read.
  [[nodiscard]] std::uint32_t position_seen_by(EventId id) const {
    const Event& event = events_[id];
    return is_write(event.kind) ? event.position : events_[event.source].position;
  }

 private:
  void grow();

  std::vector<Event> events_ = std::vector<Event>(1);
  std::vector<Cell> cells_ = std::vector<Cell>(1);
  std::vector<EventId> last_in_thread_;
  std::vector<EventId> last_here_;
  std::size_t threads_ = 0;
  std::size_t cell_count_ = 1;
  std::size_t cleared_cells_ = 0;
  EventId event_count_ = 1;
  EventId event_capacity_ = 1;
};

/// Whether two accesses to one location race when nothing orders them.
constexpr bool conflict(bool either_writes, Order first, std::uint8_t first_bytes, Order second,
                        std::uint8_t second_bytes) {
  return either_writes && (first == Order::plain || second == Order::plain) && (first_bytes & second_bytes) != 0;
}

constexpr bool conflict(const Event& first, const Event& second) {
  return conflict(is_write(first.kind) || is_write(second.kind), first.order, first.bytes, second.order, second.bytes);
}

}  // namespace slotcheck
