// The execution so far, as the memory models see it: events, what each read reads, and modification order.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include <slotcheck/scheduler/access.hpp>
#include <slotcheck/scheduler/memory/clock_table.hpp>

namespace slotcheck {

/// Events are numbered from 1 as they are added. So program order points to higher numbers, and so does reads-from,
/// except for a late load.
using EventId = std::uint32_t;
/// Stands for "no event", and for the initial store of every location.
inline constexpr EventId initial_event = 0;
inline constexpr EventId never = std::numeric_limits<EventId>::max();

/// A read-modify-write that writes is two adjacent events: `update_read` or `compare_read`, then `update_write`.
enum class EventKind : std::uint8_t { read, update_read, compare_read, failed_update, fence, write, update_write };
inline constexpr std::size_t event_kind_count = 7;

constexpr bool is_first_half(EventKind kind) {
  return kind == EventKind::update_read || kind == EventKind::compare_read;
}

constexpr bool is_read(EventKind kind) { return kind < EventKind::fence; }
constexpr bool is_write(EventKind kind) { return kind > EventKind::fence; }

struct alignas(64) Event {
  Word value;
  /// Identifies a store by everything that led to it, whatever the interleaving was.
  std::uint64_t signature;
  const void* code;
  LocationId location;
  /// For a read, the store that it reads. For a write, the store before it in modification order.
  EventId source;
  /// The store that a read reads, or a write itself.
  EventId seen;
  EventId previous_in_thread;
  /// The thread's previous event at the same location.
  EventId previous_here;
  /// A write's rank in modification order; the initial store has 0.
  std::uint32_t position;
  StepCount step;
  EventKind kind;
  Order order;
  /// Wider than it need be, since a store to a byte makes the compiler reload everything.
  std::uint16_t bytes;
  ThreadId thread;
};

struct Cell {
  /// Value and signature of the last store in modification order.
  Word value;
  std::uint64_t signature;
  /// The same of the store that `initial_event` stands for.
  Word initial;
  std::uint64_t initial_signature;
  EventId newest;
  /// Bit 0 is set while a load must ask the model. The rest count the suspended threads that are about to access
  /// the cell, or wait for it to change.
  std::uint16_t unrest;
  /// The latest plain access, or `initial_event`.
  EventId last_plain;

  [[nodiscard]] bool has_plain_access() const { return last_plain != initial_event; }
  /// A load simply takes `value`.
  [[nodiscard]] bool is_settled() const { return unrest == 0; }
  [[nodiscard]] bool has_watchers() const { return unrest > 1; }
  void add_watcher() { unrest = static_cast<std::uint16_t>(unrest + 2); }
  void drop_watcher() { unrest = static_cast<std::uint16_t>(unrest - 2); }
  void set_in_flux(bool is_in_flux) { unrest = static_cast<std::uint16_t>((unrest & ~1U) | (is_in_flux ? 1U : 0U)); }
};

class Graph {
 public:
  void configure(std::size_t threads, bool cells_start_settled) {
    threads_ = threads;
    last_in_thread_.resize(threads);
    last_here_.reset(threads);
    initial_unrest_ = cells_start_settled ? 0 : 1;
  }
  /// Changes the number of threads in mid-execution, or back between two. Clocks only ever get wider.
  void set_threads(std::size_t threads) {
    threads_ = threads;
    last_in_thread_.resize(threads);
    last_here_.widen(threads);
  }
  void reset() {
    event_count_ = 1;
    expected_cells_ = std::exchange(cell_count_, 1);
    cleared_cells_ = 0;
    room_until_ = 0;
    last_looking_back_ = initial_event;
    for (EventId& last : last_in_thread_) last = initial_event;
  }

  LocationId add_locations(std::span<const Word> initial) {
    const std::size_t first = std::exchange(cell_count_, cell_count_ + initial.size());
    if (cell_count_ > cell_capacity_) [[unlikely]]
      grow_cells();
    if (cell_count_ > cleared_cells_) room_until_ = 0;
    Cell* cell = &cells_[first];
    for (const Word value : initial) *cell++ = {value, 0, value, 0, initial_event, initial_unrest_, initial_event};
    return static_cast<LocationId>(first);
  }

  /// Must be asked before each step that looks at events. Locations are prepared for that in bulk, and only then,
  /// since runs without events never need it.
  [[nodiscard]] bool needs_room() const { return event_count_ >= room_until_; }
  void make_room();
  [[nodiscard]] EventId capacity() const { return static_cast<EventId>(events_.size()); }

  /// Appends a read of `source`, or a fence.
  [[gnu::always_inline]] EventId append(ThreadId thread, const Access& access, EventKind kind, EventId source,
                                        StepCount step) {
    const EventId id = event_count_++;
    Event& event = events_[id];
    Cell& target = cell(access.location);
    last_looking_back_ = source != target.newest ? id : last_looking_back_;
    target.last_plain = access.order == Order::plain ? id : target.last_plain;
    event.previous_here = std::exchange(last_here_.at(index(access.location), index(thread)), id);
    event.previous_in_thread = std::exchange(last_in_thread_[index(thread)], id);
    event.code = access.site.code;
    event.location = access.location;
    event.source = source;
    event.seen = is_write(kind) ? id : source;
    event.step = step;
    event.thread = thread;
    event.kind = kind;
    event.order = access.order;
    event.bytes = access.bytes;
    return id;
  }

  /// Appends a write, and links it into modification order after `source`.
  [[gnu::always_inline]] EventId append_write(ThreadId thread, const Access& access, EventKind kind, EventId source,
                                              StepCount step, Word value, std::uint64_t signature) {
    Cell& target = cell(access.location);
    const bool is_last = target.newest == source;
    const EventId id = append(thread, access, kind, source, step);
    Event& write = events_[id];
    write.value = value;
    write.signature = signature;
    write.position = events_[source].position + 1;
    if (is_last) {
      target.newest = id;
      target.value = value;
      target.signature = signature;
      return id;
    }
    for (EventId later = target.newest;; later = events_[later].source) {
      ++events_[later].position;
      if (events_[later].source == source) {
        events_[later].source = id;
        return id;
      }
    }
  }

  /// Takes its source from a read that has just been added. For coherence, its thread has seen no more than before.
  void detach(EventId read) {
    events_[read].source = initial_event;
    events_[read].seen = events_[events_[read].previous_here].seen;
  }
  /// Gives such a read the store that has just been added.
  void attach(EventId read, EventId store) { events_[read].source = events_[read].seen = last_looking_back_ = store; }

  /// For a location that has no write event.
  void replace_initial(LocationId location, Word value, std::uint64_t signature) {
    Cell& target = cell(location);
    target.value = target.initial = value;
    target.signature = target.initial_signature = signature;
  }

  /// Gives the newest store another value, as if it had written that.
  void amend(LocationId location, Word value) {
    Cell& target = cell(location);
    target.value = value;
    (target.newest == initial_event ? target.initial : events_[target.newest].value) = value;
  }

  [[nodiscard]] const Event& operator[](EventId id) const { return events_[id]; }
  /// One past the last event.
  [[nodiscard]] EventId end() const { return event_count_; }
  [[nodiscard]] std::size_t threads() const { return threads_; }
  [[nodiscard]] std::size_t locations() const { return cell_count_; }

  [[nodiscard]] Cell& cell(LocationId location) { return cells_[index(location)]; }
  [[nodiscard]] const Cell& cell(LocationId location) const { return cells_[index(location)]; }

  /// The last event that ignored a newer store, or answered a late load. Only those have edges that lead to earlier
  /// events.
  [[nodiscard]] EventId last_looking_back() const { return last_looking_back_; }
  [[nodiscard]] EventId last_in(ThreadId thread) const { return last_in_thread_[index(thread)]; }
  /// Valid once room has been made.
  [[nodiscard]] EventId last_at(LocationId location, ThreadId thread) const {
    return last_here_.at(index(location), index(thread));
  }
  /// The same, with a row for each location.
  [[nodiscard]] const ClockTable& last_by_location() const { return last_here_; }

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
  [[nodiscard]] std::uint32_t position_seen_by(EventId id) const { return events_[events_[id].seen].position; }

 private:
  void grow_cells();

  LazyVector<Event> events_ = LazyVector<Event>(1, Event{});
  std::vector<Cell> cells_ = std::vector<Cell>(1);
  std::vector<EventId> last_in_thread_;
  ClockTable last_here_;
  std::size_t threads_ = 0;
  std::size_t cell_count_ = 1;
  /// The size of `cells_`, which would cost a division.
  std::size_t cell_capacity_ = 1;
  std::size_t cleared_cells_ = 0;
  /// As many as the last execution had. Compiled code adds them one by one, and they are prepared all at once.
  std::size_t expected_cells_ = 0;
  EventId event_count_ = 1;
  EventId room_until_ = 0;
  EventId last_looking_back_ = initial_event;
  std::uint16_t initial_unrest_ = 1;
};

/// Whether two accesses to one location race when nothing orders them.
constexpr bool conflict(bool either_writes, Order first, unsigned first_bytes, Order second, unsigned second_bytes) {
  return either_writes && (first == Order::plain || second == Order::plain) && (first_bytes & second_bytes) != 0;
}

constexpr bool conflict(const Event& first, const Event& second) {
  return conflict(is_write(first.kind) || is_write(second.kind), first.order, first.bytes, second.order, second.bytes);
}

}  // namespace slotcheck
