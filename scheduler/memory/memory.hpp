// Simulated memory: says which stores an access may read or follow under the model, and records what it did.
// Every read reads a store that already exists, so program order and reads-from never form a cycle. Load buffering
// would enter here, as stores that are promised before their thread reaches them; the axioms need no change.
#pragma once

#include <cstdint>
#include <optional>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/memory/happens_before.hpp>
#include <slotcheck/scheduler/memory/hardware_order.hpp>
#include <slotcheck/scheduler/memory/sc_order.hpp>
#include <slotcheck/scheduler/memory/store_buffers.hpp>
#include <slotcheck/scheduler/model.hpp>

namespace slotcheck {

class Memory {
 public:
  Memory() = default;
  Memory(const Memory&) = delete;
  Memory& operator=(const Memory&) = delete;

  void reset(Model model, Timing timing, std::size_t threads);

  [[nodiscard]] Graph& graph() { return graph_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }

  void expect(ThreadId thread, const Dependencies& dependencies) {
    if (model_ == Model::arm || model_ == Model::arm_rcpc) hardware_order_.expect(thread, dependencies);
  }

  /// The greatest age that coherence leaves to the access. `allows` decides about the ages up to it.
  [[nodiscard, gnu::always_inline]] std::uint32_t oldest_age(ThreadId thread, const Access& access) {
    graph_.prepare_step();
    const std::uint32_t newest = graph_[graph_.cell(access.location).newest].position;
    std::uint32_t floor = graph_.position_seen_by(graph_.last_at(access.location, thread));
    if (floor == newest) return 0;
    // A store to part of a location keeps the other bytes of the newest one.
    if (access.bytes != all_bytes && access.kind == AccessKind::store) return 0;
    if (model_ == Model::cpp) return newest - happens_before_.newest_seen(graph_, thread, access.location, floor);
    if (!in_real_time_) return newest - floor;
    if (model_ == Model::sc) return 0;
    if (access.kind == AccessKind::update) buffers_.drain_through(graph_, graph_.last_in(thread));
    std::uint32_t age = 0;
    for (EventId store = graph_.cell(access.location).newest; floor < newest && buffers_.holds(graph_, store);
         ++floor) {
      store = graph_[store].source;
      ++age;
    }
    return age;
  }

  /// Whether the model allows the pick, whose age is at most `oldest_age`.
  bool allows(ThreadId thread, const Access& access, const Update* update, Pick pick);

  /// Records a read of `source`, a write just after it, or a fence. `written` is ignored unless it is a write.
  struct Written {
    Word value = 0;
    std::uint64_t signature = 0;
  };
  [[gnu::always_inline]] EventId add(ThreadId thread, const Access& access, EventKind kind, Order order, EventId source,
                                     StepCount step, Written written) {
    const EventId id = graph_.append(thread, access, kind, order, source, step);
    if (is_write(kind)) graph_.place(id, written.value, written.signature);
    if (order == Order::plain) graph_.cell(access.location).has_plain_access = true;
    if (model_ == Model::cpp) {
      happens_before_.add(graph_, id, kind, order);
      if (kind == EventKind::fence) sc_order_.add_fence(order);
    } else if (model_ == Model::x86) {
      if (in_real_time_) add_to_buffers(id, kind);
    } else if (is_write(kind)) {
      hardware_order_.add_write(graph_, id);
    }
    return id;
  }

  [[nodiscard]] bool is_buffered(EventId store) const {
    return model_ == Model::x86 && in_real_time_ && buffers_.holds(graph_, store);
  }

  /// Under `cpp`, an earlier event that races with `id`. Otherwise, or if there is none, `initial_event`.
  [[nodiscard]] EventId racing_with(EventId id) const {
    if (model_ != Model::cpp) return initial_event;
    const Cell& cell = graph_.cell(graph_[id].location);
    return cell.has_plain_access && cell.newest != initial_event ? happens_before_.racing_with(graph_, id)
                                                                 : initial_event;
  }

 private:
  void add_to_buffers(EventId id, EventKind kind) {
    buffers_.add(graph_, id);
    if (kind == EventKind::failed_update) buffers_.drain_through(graph_, id);
  }

  Model model_ = Model::sc;
  bool in_real_time_ = false;
  Graph graph_;
  HardwareOrder hardware_order_;
  StoreBuffers buffers_;
  HappensBefore happens_before_;
  ScOrder sc_order_{graph_, happens_before_};
};

/// The answers that memory could give to one access.
class Alternatives {
 public:
  Alternatives(Memory& memory, ThreadId thread, const Access& access, const Update* update, std::uint32_t oldest_age)
      : memory_(memory), access_(access), update_(update), thread_(thread), oldest_age_(oldest_age) {}

  [[nodiscard]] const Access& access() const { return access_; }
  /// No greater age is allowed, and smaller ones need not be.
  [[nodiscard]] std::uint32_t oldest_age() const { return oldest_age_; }
  [[nodiscard]] bool can_fail_spuriously() const {
    return update_ != nullptr && update_->function == Update::Function::compare_weak;
  }
  [[nodiscard]] bool allows(Pick pick) const {
    return pick == Pick{} || (pick.age <= oldest_age_ && memory_.allows(thread_, access_, update_, pick));
  }

  /// Calls `visit` with every allowed pick, newest first.
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::uint32_t age = 0; age <= oldest_age_; ++age) {
      if (allows({age, false})) {
        visit(Pick{age, false});
      } else if (access_.kind == AccessKind::load) {
        return;  // An older store would close the same cycle.
      }
      if (can_fail_spuriously() && allows({age, true})) visit(Pick{age, true});
    }
  }

 private:
  Memory& memory_;
  const Access& access_;
  const Update* update_;
  ThreadId thread_;
  std::uint32_t oldest_age_;
};

}  // namespace slotcheck
