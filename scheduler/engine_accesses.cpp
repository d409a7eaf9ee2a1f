// What an access does once its thread has the turn.
#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

Access Engine::overridden(Access access, Update* update) const {
  if (settings_.orders == nullptr || access.order == Order::plain || access.site.has_fixed_order) return access;
  const Order order = settings_.orders->order_for(access);
  if (update != nullptr && order != access.order) update->failure_order = failure_order_of(order);
  access.order = order;
  return access;
}

Alternatives Engine::alternatives_of(ThreadId thread) {
  const Thread& owner = *threads_[index(thread)];
  Update* const update = owner.pending_update == nullptr ? nullptr : &(offered_update_ = *owner.pending_update);
  offered_access_ = overridden(owner.pending, update);
  return {memory_, thread, offered_access_, update, memory_.oldest_age(thread, offered_access_)};
}

[[gnu::always_inline]] inline Pick Engine::pick_for(const Access& access, const Update* update) {
  const std::uint32_t oldest_age = memory_.oldest_age(current_->id, access);
  if (oldest_age == 0 && update == nullptr) return {};
  const Alternatives alternatives(memory_, current_->id, access, update, oldest_age);
  if (is_fair_ || (oldest_age == 0 && !alternatives.can_fail_spuriously())) return {};
  return chooser_->pick(alternatives, now_ - 1);
}

[[gnu::always_inline]] inline void Engine::conclude(const Access& access, EventId first_event, Pick pick, bool writes) {
  const EventId last_event = graph().end() - 1;
  if (!outcome_.race) {
    if (const EventId rival = memory_.racing_with(last_event); rival != initial_event) report_race(rival, last_event);
  }
  if (graph().cell(access.location).watchers != 0) [[unlikely]]
    meet_watchers(access, writes);
  if (settings_.keeps_trace) [[unlikely]]
    record_step(access, first_event, pick);
}

Word Engine::load_from_graph(const Access& original) {
  Access changed;
  const Access& access = settings_.orders == nullptr ? original : changed = overridden(original, nullptr);
  const Pick pick = pick_for(access, nullptr);
  const EventId source = graph().store_at(access.location, pick.age);
  const EventId event = memory_.add(current_->id, access, EventKind::read, access.order, source, now_ - 1, {});
  absorb(graph()[source].signature);
  conclude(access, event, pick, false);
  return graph().value_of(access.location, source);
}

void Engine::store_in_graph(const Access& original, Word value) {
  Access changed;
  const Access& access = settings_.orders == nullptr ? original : changed = overridden(original, nullptr);
  if (access.bytes != all_bytes) [[unlikely]] {
    const Word bits = bits_of(access.bytes);
    value = (value & bits) | (graph().cell(access.location).value & ~bits);
  }
  const Pick pick = pick_for(access, nullptr);
  const EventId source = graph().store_at(access.location, pick.age);
  const EventId event =
      memory_.add(current_->id, access, EventKind::write, access.order, source, now_ - 1, {value, absorb(1)});
  conclude(access, event, pick, true);
}

UpdateResult Engine::update(const Access& original, const Update& original_update) {
  take_step(original, &original_update);
  Update update = original_update;
  Access access = overridden(original, &update);
  const Pick pick = pick_for(access, &update);
  const EventId source = graph().store_at(access.location, pick.age);
  // Direct stores leave no event, so only the cell is sure to know the newest value.
  const Cell& cell = graph().cell(access.location);
  const Word old = pick.age == 0 ? cell.value : graph().value_of(access.location, source);
  absorb(pick.age == 0 ? cell.signature : graph()[source].signature);

  const bool writes = update.writes_after(old) && !pick.spurious;
  if (!writes) access.order = update.failure_order;
  const EventKind kind = writes ? EventKind::update_read : EventKind::failed_update;
  const EventId event = memory_.add(current_->id, access, kind, access.order, source, now_ - 1, {});
  if (writes) {
    memory_.add(current_->id, access, EventKind::update_write, access.order, source, now_ - 1,
                {update.apply(old), absorb(1)});
  }
  conclude(access, event, pick, writes);
  return {old, writes};
}

void Engine::fence(Site site, Order order) {
  const Access original{site, LocationId::none, AccessKind::fence, order};
  take_step(original, nullptr);
  if (is_direct_) return;
  const Access access = overridden(original, nullptr);
  memory_.graph().prepare_step();
  const EventId event = memory_.add(current_->id, access, EventKind::fence, access.order, initial_event, now_ - 1, {});
  if (settings_.keeps_trace) record_step(access, event, {});
}

void Engine::report_race(EventId first, EventId second) {
  const auto party = [&](EventId id) {
    const Event& event = graph()[id];
    return Race::Party{event.thread, event.code, is_write(event.kind), event.step};
  };
  outcome_.race = {graph()[first].location, party(first), party(second)};
}

void Engine::record_step(const Access& access, EventId first_event, Pick pick) {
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
  for (std::uint32_t age = 0; age < pick.age; ++age) {
    step.ignored.push_back(graph()[graph().store_at(access.location, age)].step);
  }
}

}  // namespace slotcheck
