// The one, slow path of every access in an execution whose loads may be late. See memory/late_loads.hpp.
#include <slotcheck/scheduler/engine.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {

/// A chooser may have planned its pick before it could know that it fits, so one that does not ends the execution.
Pick Engine::pick_out_of_order(const Access& access, const Update* update, Word stored, bool is_guarded) {
  const std::uint32_t oldest_age = memory_.oldest_age(memory_.kind(), current_id_, access);
  if (outcome_.fair_from) return {};
  Alternatives alternatives(memory_, current_id_, access, update, is_guarded ? 0 : oldest_age);
  alternatives.set_stored(stored);
  const Pick pick = chooser_->pick(alternatives, now_ - 1);
  const bool can_be_late = !is_guarded && !access.site.has_fixed_order() && allows_late_loads(access.location);
  if (pick.is_out_of_order() && (!alternatives.allows(pick) || (pick.supply == Supply::late && !can_be_late)))
    stop(Ending::abandoned, "", {});
  return pick;
}

UpdateResult Engine::access_out_of_order(Access access, const Update* update, Word stored, bool is_guarded) {
  const Pick pick = pick_out_of_order(access, update, stored, is_guarded);
  const EventId first_event = graph().end();
  Memory::Stored old = memory_.stored_at(access.location, pick.age);
  if (pick.supply != Supply::stored) old = {old.event, pick.value, scramble(pick.value + 1)};
  if (access.kind != AccessKind::store) absorb(old.signature);

  if (update != nullptr) {
    add_update(access, *update, old.event, old.value, update->writes_after(old.value) && !pick.spurious);
  } else if (access.kind == AccessKind::load) {
    memory_.add_read(memory_.kind(), true, current_id_, access, EventKind::read, old.event, now_ - 1);
  } else {
    memory_.add_write(memory_.kind(), current_id_, access, EventKind::write, old.event, now_ - 1, stored, sign_store());
  }
  const bool writes = is_write(graph()[graph().end() - 1].kind);
  memory_.late_loads().note_access(graph(), current_id_);
  if (pick.supply != Supply::stored) memory_.late_loads().add(memory_.graph(), first_event, pick);
  record_step(access, first_event, pick);
  if (pick.supply != Supply::stored) trace_.back().read = pick.value;

  if (writes && graph().cell(access.location).has_watchers()) meet_watchers(access, true);
  if (pick.answers != 0) answer_late_loads(pick.answers);
  // A library call keeps books of its own right after its step, and no other thread may come between.
  if (!is_guarded && !access.site.has_fixed_order()) wait_for_late_loads();
  return {old.value, writes};
}

void Engine::answer_late_loads(std::uint8_t answers) {
  const EventId store = graph().end() - 1;
  if (!memory_.late_loads().answer(memory_.graph(), store, answers)) stop(Ending::abandoned, "", {});
  for (const LateLoad& load : memory_.late_loads().all()) {
    if (load.answer != store) continue;
    if (memory_.is_on_cycle(load.read)) stop(Ending::abandoned, "", {});
    trace_[graph()[load.read].step].source = now_ - 1;
    Thread& owner = threads_[index(graph()[load.read].thread)];
    if (owner.state != State::held || memory_.late_loads().holds_back(graph(), owner.id)) continue;
    make_runnable(owner);
    answered_.push_back(owner.id);
    ++unstarted_;
    has_newcomer_ = true;
    next_check_ = slice_end_ = slice_operations_ = 0;
  }
}

/// The thread waits right after the last step of its lead, and not at its next one. The code between may use the
/// value, for example as a pointer to something that does not exist yet.
void Engine::wait_for_late_loads() {
  if (!memory_.late_loads().holds_back(graph(), current_id_)) return;
  Thread* const self = current_;
  self->fiber.switch_to(leave(State::held));
  waited_until_ = now_;
}

void Engine::drop_if_unanswered() {
  if (memory_.late_loads().has_open()) drop();
}

void Engine::drop() {
  outcome_.ending = Ending::abandoned;
  outcome_.cause.clear();
  outcome_.race.reset();
  outcome_.memory_fault.reset();
}

}  // namespace slotcheck
