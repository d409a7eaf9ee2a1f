// What an access does once its thread may run. It asks the chooser which store to read or to follow, adds its events to
// the graph, and then looks for a race and records the step.
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

void Engine::override_order(Access& access, Update* update) const {
  if (settings_.orders == nullptr || access.order == Order::plain || access.site.has_fixed_order()) return;
  const Order order = settings_.orders->order_for(access);
  if (update != nullptr && update->compares())
    update->failure_order = settings_.orders->failure_order_for(access, order, update->failure_order);
  access.order = order;
}

void Engine::make_added_fences(Access next) {
  const auto add = [&](Order order) {
    if (order == Order::relaxed) return;
    fence({added_fence_name.data(), 0, OrderChoice::fixed}, order);
    discount_step();
  };
  add(std::exchange(current_->owed_fence, Order::relaxed));
  if (next.order == Order::plain || next.site.has_fixed_order()) return;
  const OrderOverride::Fences fences = settings_.orders->fences_around(current_id_, next);
  add(fences.before);
  current_->owed_fence = fences.after;
}

Alternatives Engine::alternatives_of(ThreadId thread) {
  const Thread& owner = threads_[index(thread)];
  Update* const update = owner.pending_update == nullptr ? nullptr : &(offered_update_ = *owner.pending_update);
  offered_access_ = owner.pending;
  override_order(offered_access_, update);
  const std::uint32_t oldest_age = memory_.oldest_age(memory_.kind(), thread, offered_access_);
  return {memory_, thread, offered_access_, update, owner.guard == nullptr ? oldest_age : 0};
}

[[gnu::always_inline]] inline Pick Engine::pick_for(MemoryKind kind, const Access& access, const Update* update,
                                                    bool is_guarded) {
  std::uint32_t oldest_age = memory_.oldest_age(kind, current_id_, access);
  if (is_guarded) oldest_age = 0;
  if (oldest_age == 0 && update == nullptr) return {};
  const Alternatives alternatives(memory_, current_id_, access, update, oldest_age);
  if (outcome_.fair_from || (oldest_age == 0 && !alternatives.can_fail_spuriously())) return {};
  return chooser_->pick(alternatives, now_ - 1);
}

[[gnu::always_inline]] inline bool Engine::must_meet_watchers(MemoryKind kind, LocationId location, bool writes) const {
  return (writes || kind == MemoryKind::newest_only) && graph().cell(location).has_watchers();
}

[[gnu::always_inline]] inline Engine::Outset Engine::outset_of(MemoryKind kind, const Access& access) const {
  return {graph().end(), memory_.may_race(kind, current_id_, access.location, access.order)};
}

/// The end of every access: it wakes watchers, records the step and looks for a race. It passes `result` through, so
/// that the rare search for a race is a tail call and costs the usual case nothing.
[[gnu::always_inline]] inline Word Engine::conclude(MemoryKind kind, bool is_observed, const Access& access,
                                                    Outset outset, Pick pick, bool writes, Word result) {
  if (must_meet_watchers(kind, access.location, writes)) [[unlikely]]
    meet_watchers(access, writes);
  if (is_observed && settings_.keeps_trace) record_step(access, outset.first_event, pick);
  if (outset.may_race) [[unlikely]]
    return look_for_race(result);
  return result;
}

[[gnu::always_inline]] inline Word Engine::finish_load(MemoryKind kind, bool is_observed, const Access& access,
                                                       Pick pick) {
  const Outset outset = outset_of(kind, access);
  const Memory::Stored stored = memory_.stored_at(access.location, pick.age);
  absorb(stored.signature);
  memory_.add_read(kind, is_observed, current_id_, access, EventKind::read, stored.event, now_ - 1);
  return conclude(kind, is_observed, access, outset, pick, false, stored.value);
}

[[gnu::always_inline]] inline void Engine::finish_store(MemoryKind kind, bool is_observed, const Access& access,
                                                        Pick pick, Word value) {
  const Outset outset = outset_of(kind, access);
  const EventId source = graph().store_at(access.location, pick.age);
  memory_.add_write(kind, current_id_, access, EventKind::write, source, now_ - 1, value, sign_store());
  conclude(kind, is_observed, access, outset, pick, true, 0);
}

Word Engine::load_in_general(Access access) {
  override_order(access, nullptr);
  if (is_out_of_order_) return access_out_of_order(access, nullptr, 0, false).old;
  return finish_load(memory_.kind(), true, access, pick_for(memory_.kind(), access, nullptr));
}

void Engine::store_in_general(Access access, Word value) {
  override_order(access, nullptr);
  if (access.bytes != all_bytes) {
    const Word bits = bits_of(access.bytes);
    value = (value & bits) | (graph().cell(access.location).value & ~bits);
  }
  if (is_out_of_order_) {
    access_out_of_order(access, nullptr, value, false);
  } else {
    finish_store(memory_.kind(), true, access, pick_for(memory_.kind(), access, nullptr), value);
  }
}

namespace {

/// Without a trace, a site is needed only to report a race. Dropping it under the models that report none frees
/// registers.
constexpr Site needed_part(MemoryKind kind, Site site) {
  return {kind == MemoryKind::newest_only || kind == MemoryKind::cpp ? site.code : nullptr};
}

}  // namespace

struct Engine::GeneralPaths {
  template <Order AccessOrder>
  static Word load(Engine& engine, Site site, LocationId location) {
    return engine.load_in_general({site, location, AccessKind::load, AccessOrder});
  }
  template <Order AccessOrder>
  static void store(Engine& engine, Site site, LocationId location, Word value) {
    engine.store_in_general({site, location, AccessKind::store, AccessOrder}, value);
  }
};

/// Loads and stores are nearly all of the work, so each kind of memory and each order gets its own copy of them, free
/// of the others' branches. They serve executions of a few threads, neither traced nor with their orders overridden.
template <MemoryKind Kind>
struct Engine::FastPaths {
  template <Order AccessOrder>
  static Word load(Engine& engine, Site site, LocationId location) {
    site = needed_part(Kind, site);
    if (needs_care(engine, location, AccessOrder, false)) [[unlikely]]
      return load_with_care(engine, site, location, AccessOrder);
    return engine.finish_load(Kind, false, {site, location, AccessKind::load, AccessOrder}, {});
  }

  template <Order AccessOrder>
  static void store(Engine& engine, Site site, LocationId location, Word value) {
    if (engine.memory_.needs_no_event(Kind, location, AccessOrder))
      return engine.memory_.write_through(engine.current_id_, location, value, engine.sign_store());
    site = needed_part(Kind, site);
    if (needs_care(engine, location, AccessOrder, true)) [[unlikely]]
      return store_with_care(engine, site, location, value, AccessOrder);
    engine.finish_store(Kind, false, {site, location, AccessKind::store, AccessOrder}, {}, value);
  }

  [[gnu::always_inline]] static bool needs_care(const Engine& engine, LocationId location, Order order, bool writes) {
    engine.memory_.assume_narrow();
    if (engine.graph().needs_room() || engine.must_meet_watchers(Kind, location, writes)) return true;
    if (engine.memory_.may_race(Kind, engine.current_id_, location, order)) return true;
    // Every access to the location happens before this one, so coherence leaves it no choice.
    if (Kind == MemoryKind::cpp && order == Order::plain) return false;
    // One branch that is seldom taken, where two would each be a toss-up.
    return engine.stale_steps_.has_if(!engine.memory_.sees_only_newest(Kind, engine.current_id_, location),
                                      engine.now_ - 1);
  }

  [[gnu::noinline]] static Word load_with_care(Engine& engine, Site site, LocationId location, Order order) {
    const Access access{site, location, AccessKind::load, order};
    return engine.finish_load(Kind, false, access, engine.pick_for(Kind, access, nullptr));
  }

  [[gnu::noinline]] static void store_with_care(Engine& engine, Site site, LocationId location, Word value,
                                                Order order) {
    const Access access{site, location, AccessKind::store, order};
    engine.finish_store(Kind, false, access, engine.pick_for(Kind, access, nullptr), value);
  }
};

template <class Code>
constexpr Engine::PathsByOrder Engine::paths_of() {
  return []<std::size_t... Index>(std::index_sequence<Index...>) {
    return PathsByOrder{
        Paths{Code::template load<static_cast<Order>(Index)>, Code::template store<static_cast<Order>(Index)>}...};
  }
  (std::make_index_sequence<order_count>());
}

void Engine::choose_paths() {
  using enum MemoryKind;
  constexpr std::array fast_by_kind{paths_of<FastPaths<newest_only>>(), paths_of<FastPaths<store_buffers>>(),
                                    paths_of<FastPaths<hardware>>(), paths_of<FastPaths<cpp>>()};
  const bool is_fast = !settings_.keeps_trace && settings_.orders == nullptr && memory_.is_narrow();
  paths_ = is_fast ? fast_by_kind[static_cast<std::size_t>(memory_.kind())] : paths_of<GeneralPaths>();
}

/// Adds the one or two events of a read-modify-write. If it fails, `access` gets the failure order, for the trace.
void Engine::add_update(Access& access, const Update& update, EventId source, Word old, bool writes) {
  Access modelled = access;
  modelled.order = memory_.order_of(access.order, update, writes);
  if (!writes) access.order = update.failure_order;
  const EventKind first_half = update.compares() ? EventKind::compare_read : EventKind::update_read;
  memory_.add_read(memory_.kind(), true, current_id_, modelled, writes ? first_half : EventKind::failed_update, source,
                   now_ - 1);
  if (!writes) return;
  memory_.add_write(memory_.kind(), current_id_, modelled, EventKind::update_write, source, now_ - 1, update.apply(old),
                    sign_store());
}

[[gnu::always_inline]] inline UpdateResult Engine::finish_update(const Access& original, const Update& original_update,
                                                                 bool is_guarded) {
  const MemoryKind kind = memory_.kind();
  Update update = original_update;
  Access access = original;
  override_order(access, &update);
  if (is_out_of_order_) [[unlikely]]
    return access_out_of_order(access, &update, 0, is_guarded);
  const Pick pick = pick_for(kind, access, &update, is_guarded);
  const Memory::Stored old = memory_.stored_at(access.location, pick.age);
  absorb(old.signature);

  const bool writes = update.writes_after(old.value) && !pick.spurious;
  const Outset outset = outset_of(kind, access);
  add_update(access, update, old.event, old.value, writes);
  return {conclude(kind, true, access, outset, pick, writes, old.value), writes};
}

UpdateResult Engine::update(const Access& original, const Update& original_update) {
  take_step(original, &original_update);
  return finish_update(original, original_update, false);
}

UpdateResult Engine::update_when(const Guard& guard, const Access& access, const Update& update) {
  take_guarded_step(guard, access, &update);
  return finish_update(access, update, true);
}

Word Engine::load_when(const Guard& guard, const Access& access) {
  take_guarded_step(guard, access, nullptr);
  if (is_out_of_order_) return access_out_of_order(access, nullptr, 0, true).old;
  return finish_load(memory_.kind(), true, access, pick_for(memory_.kind(), access, nullptr, true));
}

void Engine::fence(Site site, Order order) {
  Access access{site, LocationId::none, AccessKind::fence, order};
  take_step(access, nullptr);
  if (is_direct_) return;
  override_order(access, nullptr);
  const EventId event = memory_.add_fence(current_id_, access, now_ - 1);
  if (settings_.keeps_trace) record_step(access, event, {});
}

/// Records the first race of the execution, if the event that was just added is part of one.
[[gnu::noinline]] Word Engine::look_for_race(Word result) {
  const EventId second = graph().end() - 1;
  const EventId first = outcome_.race ? initial_event : memory_.racing_with(second);
  if (first == initial_event) return result;
  const auto party = [&](EventId id) {
    const Event& event = graph()[id];
    return Race::Party{event.thread, event.code, is_write(event.kind), event.step};
  };
  outcome_.race = {graph()[first].location, party(first), party(second)};
  return result;
}

void Engine::record_step(const Access& access, EventId first_event, Pick pick) {
  Step& step = trace_.emplace_back();
  step.thread = current_id_;
  step.access = access;
  step.pick = pick;
  step.operation = current_->operations;
  const EventId source = graph()[first_event].source;
  const EventId last_event = graph().end() - 1;
  if (is_read(graph()[first_event].kind)) step.read = graph().value_of(access.location, source);
  if (is_write(graph()[last_event].kind)) step.written = graph()[last_event].value;
  if (source != initial_event) step.source = graph()[source].step;
  for (std::uint32_t age = 0; age < pick.age; ++age)
    step.ignored.push_back(graph()[graph().store_at(access.location, age)].step);
  if (trace_.size() - 1 == awaited_step_) on_awaited_step_();
}

}  // namespace slotcheck
