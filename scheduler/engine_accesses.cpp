// What an access does once its thread has the turn.
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

void Engine::override_order(Access& access, Update* update) const {
  if (settings_.orders == nullptr || access.order == Order::plain || access.site.has_fixed_order) return;
  const Order order = settings_.orders->order_for(access);
  if (update != nullptr && order != access.order) update->failure_order = failure_order_of(order);
  access.order = order;
}

Alternatives Engine::alternatives_of(ThreadId thread) {
  const Thread& owner = threads_[index(thread)];
  Update* const update = owner.pending_update == nullptr ? nullptr : &(offered_update_ = *owner.pending_update);
  offered_access_ = owner.pending;
  override_order(offered_access_, update);
  return {memory_, thread, offered_access_, update, memory_.oldest_age(memory_.kind(), thread, offered_access_)};
}

[[gnu::always_inline]] inline Pick Engine::pick_for(MemoryKind kind, const Update* update) {
  const std::uint32_t oldest_age = memory_.oldest_age(kind, current_->id, current_->pending);
  if (oldest_age == 0 && update == nullptr) return {};
  const Alternatives alternatives(memory_, current_->id, current_->pending, update, oldest_age);
  if (outcome_.fair_from || (oldest_age == 0 && !alternatives.can_fail_spuriously())) return {};
  return chooser_->pick(alternatives, now_ - 1);
}

[[gnu::always_inline]] inline void Engine::conclude(MemoryKind kind, bool is_observed, EventId first_event, Pick pick,
                                                    bool writes) {
  const Cell& cell = graph().cell(current_->pending.location);
  if (kind == MemoryKind::cpp && cell.has_plain_access && !outcome_.race) {
    const EventId last_event = graph().end() - 1;
    if (const EventId rival = memory_.racing_with(last_event); rival != initial_event) [[unlikely]]
      report_race(rival, last_event);
  }
  if ((writes || kind == MemoryKind::newest_only) && cell.has_watchers()) [[unlikely]]
    meet_watchers(writes);
  if (is_observed && settings_.keeps_trace) record_step(first_event, pick);
}

/// Loads and stores are nearly all of the work, so each kind of memory gets its own copy of them, free of the others'
/// branches. An observed execution, which is traced or has its orders overridden, asks for the kind as it goes.
template <MemoryKind Kind, bool IsObserved>
struct Engine::PathsFor {
  static Word load(Engine& engine) { return has_one_answer(engine) ? finish_load(engine, {}) : load_by_choice(engine); }
  static void store(Engine& engine, Word value) {
    has_one_answer(engine) && engine.current_->pending.bytes == all_bytes ? finish_store(engine, value, {})
                                                                          : store_by_choice(engine, value);
  }

  static MemoryKind kind(const Engine& engine) { return IsObserved ? engine.memory_.kind() : Kind; }

  [[gnu::always_inline]] static bool has_one_answer(const Engine& engine) {
    return !IsObserved && engine.memory_.sees_only_newest(Kind, engine.current_->id, engine.current_->pending.location);
  }

  [[gnu::noinline]] static Word load_by_choice(Engine& engine) {
    if (IsObserved) engine.override_order(engine.current_->pending, nullptr);
    return finish_load(engine, engine.pick_for(kind(engine), nullptr));
  }

  [[gnu::noinline]] static void store_by_choice(Engine& engine, Word value) {
    Access& access = engine.current_->pending;
    if (IsObserved) engine.override_order(access, nullptr);
    if (access.bytes != all_bytes) {
      const Word bits = bits_of(access.bytes);
      value = (value & bits) | (engine.graph().cell(access.location).value & ~bits);
    }
    finish_store(engine, value, engine.pick_for(kind(engine), nullptr));
  }

  [[gnu::always_inline]] static Word finish_load(Engine& engine, Pick pick) {
    const Access& access = engine.current_->pending;
    const Memory::Stored stored = engine.memory_.stored_at(access.location, pick.age);
    engine.absorb(stored.signature);
    const EventId event = engine.memory_.add_read(kind(engine), IsObserved, engine.current_->id, access,
                                                  EventKind::read, stored.event, engine.now_ - 1);
    engine.conclude(kind(engine), IsObserved, event, pick, false);
    return stored.value;
  }

  [[gnu::always_inline]] static void finish_store(Engine& engine, Word value, Pick pick) {
    const Access& access = engine.current_->pending;
    const EventId source = engine.graph().store_at(access.location, pick.age);
    const EventId event = engine.memory_.add_write(kind(engine), engine.current_->id, access, EventKind::write, source,
                                                   engine.now_ - 1, value, engine.sign_store());
    engine.conclude(kind(engine), IsObserved, event, pick, true);
  }

  static constexpr Paths paths{load, store};
};

void Engine::choose_paths() {
  // Indexed by `MemoryKind`.
  constexpr std::array unobserved{
      PathsFor<MemoryKind::newest_only, false>::paths, PathsFor<MemoryKind::store_buffers, false>::paths,
      PathsFor<MemoryKind::hardware, false>::paths, PathsFor<MemoryKind::cpp, false>::paths};
  const bool is_observed = settings_.keeps_trace || settings_.orders != nullptr;
  paths_ = is_observed ? PathsFor<MemoryKind::cpp, true>::paths : unobserved[static_cast<std::size_t>(memory_.kind())];
}

UpdateResult Engine::update(const Access& original, const Update& original_update) {
  take_step(original, &original_update);
  const MemoryKind kind = memory_.kind();
  Update update = original_update;
  Access& access = current_->pending = original;
  override_order(access, &update);
  const Pick pick = pick_for(kind, &update);
  const Memory::Stored old = memory_.stored_at(access.location, pick.age);
  absorb(old.signature);

  const bool writes = update.writes_after(old.value) && !pick.spurious;
  if (!writes) access.order = update.failure_order;
  const EventId event =
      memory_.add_read(kind, true, current_->id, access, writes ? EventKind::update_read : EventKind::failed_update,
                       old.event, now_ - 1);
  if (writes)
    memory_.add_write(kind, current_->id, access, EventKind::update_write, old.event, now_ - 1, update.apply(old.value),
                      sign_store());
  conclude(kind, true, event, pick, writes);
  return {old.value, writes};
}

void Engine::fence(Site site, Order order) {
  const Access original{site, LocationId::none, AccessKind::fence, order};
  take_step(original, nullptr);
  if (is_direct_) return;
  override_order(current_->pending = original, nullptr);
  const EventId event = memory_.add_fence(current_->id, current_->pending, now_ - 1);
  if (settings_.keeps_trace) record_step(event, {});
}

void Engine::report_race(EventId first, EventId second) {
  const auto party = [&](EventId id) {
    const Event& event = graph()[id];
    return Race::Party{event.thread, event.code, is_write(event.kind), event.step};
  };
  outcome_.race = {graph()[first].location, party(first), party(second)};
}

void Engine::record_step(EventId first_event, Pick pick) {
  const Access& access = current_->pending;
  Step& step = trace_.emplace_back();
  step.thread = current_->id;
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
}

}  // namespace slotcheck
