#include <slotcheck/scheduler/memory/memory.hpp>

namespace slotcheck {

void Memory::configure(Model model, Timing timing, std::size_t threads, bool records_all_reads) {
  model_ = model;
  late_loads_.reset();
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
    const bool matches = update->writes_after(value_read(access, pick));
    if (pick.spurious && (!matches || update->function != Update::Function::compare_weak)) return false;
    kind = matches && !pick.spurious ? EventKind::update_write : EventKind::failed_update;
    order = order_of(order, *update, kind == EventKind::update_write);
  } else if (pick.spurious) {
    return false;
  }
  if (pick.supply != Supply::stored) [[unlikely]] {
    // The age of such a pick only places its write.
    if (!is_arm(model_) || kind == EventKind::write || (pick.age != 0 && !is_write(kind))) return false;
    if (pick.supply == Supply::late && (pick.lead == 0 || late_loads_.all().size() == LateLoads::most)) return false;
  }
  if (pick.age == 0) return true;

  // Atomicity: nothing comes between a read-modify-write and the store that it read.
  if (is_write(kind) && graph_[successor].kind == EventKind::update_write && !late_loads_.lacks_source(successor - 1))
    return false;

  const std::uint32_t position = graph_[source].position;
  if (kind_ == MemoryKind::cpp) return sc_order_.allows(thread, access.location, order, position);
  // In real time the ignored stores are still buffered, so nothing that they precede has happened yet.
  if (kind_ == MemoryKind::store_buffers && is_read(kind)) return true;
  return hardware_order_.allows(graph_, thread, access.location, kind, order, position);
}

std::uint8_t Memory::answerable(ThreadId thread, const Access& access, const Update* update, Pick pick,
                                std::optional<Word> stored) const {
  if (!late_loads_.has_open() || access.kind == AccessKind::load) return 0;
  if (update != nullptr) {
    if (!update->writes_after(value_read(access, pick)) || pick.spurious) return 0;
    stored = update->apply(value_read(access, pick));
  }
  const EventId successor = pick.age == 0 ? initial_event : graph_.store_at(access.location, pick.age - 1);
  std::uint8_t answers = 0;
  late_loads_.for_each_waiting(graph_, access.location, [&](const LateLoad& load, std::uint8_t bit) {
    const Event& read = graph_[load.read];
    const bool is_atomic = !is_first_half(read.kind) || successor == load.read + 1;
    if (read.thread != thread && is_atomic && stored.value_or(load.value) == load.value) answers |= bit;
  });
  return answers;
}

}  // namespace slotcheck
