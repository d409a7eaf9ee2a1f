#include <slotcheck/scheduler/memory/memory.hpp>

namespace slotcheck {

void Memory::configure(Model model, Timing timing, std::size_t threads, bool records_all_reads) {
  model_ = model;
  kind_ = model == Model::cpp ? MemoryKind::cpp : MemoryKind::hardware;
  if (timing == Timing::real_time && model <= Model::x86)
    kind_ = model == Model::sc ? MemoryKind::newest_only : MemoryKind::store_buffers;
  const bool settles_cells = kind_ <= MemoryKind::store_buffers && !records_all_reads;
  graph_.configure(threads, settles_cells);
  buffers_.configure(threads, settles_cells);
  happens_before_.configure(threads);
  if (model != Model::cpp) hardware_order_.configure(model);
}

void Memory::reset_models() {
  if (kind_ == MemoryKind::store_buffers) return buffers_.reset();
  if (kind_ == MemoryKind::hardware) return hardware_order_.reset();
  happens_before_.reset();
  sc_order_.reset();
}

void Memory::make_room() {
  graph_.make_room();
  if (kind_ == MemoryKind::cpp) happens_before_.reserve(graph_.capacity());
}

EventId Memory::add_fence(ThreadId thread, const Access& access, StepCount step) {
  prepare_step();
  const EventId id = graph_.append(thread, access, EventKind::fence, initial_event, step);
  if (kind_ == MemoryKind::store_buffers && access.order == Order::seq_cst) buffers_.drain_through(graph_, id);
  if (kind_ == MemoryKind::cpp) {
    happens_before_.add_fence(graph_, id, access.order);
    sc_order_.add_fence(access.order);
  }
  return id;
}

bool Memory::allows(ThreadId thread, const Access& access, const Update* update, Pick pick) {
  const EventId successor = pick.age == 0 ? initial_event : graph_.store_at(access.location, pick.age - 1);
  const EventId source = pick.age == 0 ? graph_.cell(access.location).newest : graph_[successor].source;

  EventKind kind = access.kind == AccessKind::store ? EventKind::write : EventKind::read;
  Order order = access.order;
  if (update != nullptr) {
    const bool matches = update->writes_after(stored_at(access.location, pick.age).value);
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
  if (kind_ == MemoryKind::cpp) return sc_order_.allows(thread, access.location, order, position);
  // In real time the ignored stores are still buffered, so nothing that they precede has happened yet.
  if (kind_ == MemoryKind::store_buffers && is_read(kind)) return true;
  return hardware_order_.allows(graph_, thread, access.location, kind, order, position);
}

}  // namespace slotcheck
