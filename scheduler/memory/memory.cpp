#include <slotcheck/scheduler/memory/memory.hpp>

namespace slotcheck {

void Memory::reset(Model model, Timing timing, std::size_t threads) {
  model_ = model;
  in_real_time_ = timing == Timing::real_time && model <= Model::x86;
  graph_.reset(threads);
  if (model == Model::cpp) {
    happens_before_.reset(threads);
    sc_order_.reset();
    return;
  }
  hardware_order_.reset(model);
  if (model == Model::x86) buffers_.reset(threads);
}

bool Memory::allows(ThreadId thread, const Access& access, const Update* update, Pick pick) {
  const EventId successor = pick.age == 0 ? initial_event : graph_.store_at(access.location, pick.age - 1);
  const EventId source = pick.age == 0 ? graph_.cell(access.location).newest : graph_[successor].source;

  EventKind kind = access.kind == AccessKind::store ? EventKind::write : EventKind::read;
  Order order = access.order;
  if (update != nullptr) {
    const bool matches = update->writes_after(graph_.value_of(access.location, source));
    if (pick.spurious && (!matches || update->function != Update::Function::compare_weak)) return false;
    kind = matches && !pick.spurious ? EventKind::update_write : EventKind::failed_update;
    if (kind == EventKind::failed_update) order = update->failure_order;
  } else if (pick.spurious) {
    return false;
  }
  if (pick.age == 0) return true;

  // Atomicity: nothing comes between a read-modify-write and the store that it read.
  if (is_write(kind) && graph_[successor].kind == EventKind::update_write) return false;

  const std::uint32_t position = graph_[source].position;
  if (model_ == Model::cpp) return sc_order_.allows(thread, access.location, order, position);
  // In real time the ignored stores are still buffered, so nothing that they precede has happened yet.
  if (in_real_time_ && is_read(kind)) return true;
  return hardware_order_.allows(graph_, thread, access.location, kind, order, position);
}

}  // namespace slotcheck
