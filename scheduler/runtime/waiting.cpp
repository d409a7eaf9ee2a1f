#include <slotcheck/scheduler/runtime/waiting.hpp>

#include <algorithm>
#include <cerrno>

namespace slotcheck {
namespace {

constexpr Update no_change{Update::Function::add, 0};
bool always() { return true; }

}  // namespace

/// A wait begins with a compare-exchange that leaves `value` as it is. If that fails spuriously, so does the wait.
Update Waiting::entry_update(Word value) {
  const bool was_spurious = std::erase(woken_spuriously_, runtime_.engine().current_thread()) != 0;
  return {was_spurious ? Update::Function::compare : Update::Function::compare_weak, value, value};
}

bool Waiting::enters(UpdateResult entry) {
  if (!entry.wrote) woken_spuriously_.push_back(runtime_.engine().current_thread());
  return entry.wrote;
}

Waiting::Waiter Waiting::enqueue(LocationId queue) { return waiters_.emplace_back(Waiter{queue, next_ticket_++}); }

std::uint32_t Waiting::signal(LocationId queue, std::uint32_t count) {
  const auto in_queue = [&](const auto& entries) {
    return std::count_if(entries.begin(), entries.end(), [&](const auto& entry) { return entry.queue == queue; });
  };
  count = std::min(count, static_cast<std::uint32_t>(in_queue(waiters_) - in_queue(signals_)));
  signals_.insert(signals_.end(), count, {queue, next_ticket_});
  runtime_.engine().reconsider(queue);
  return count;
}

/// Taking the oldest leaves a waiter for each of the others.
std::vector<Waiting::Signal>::const_iterator Waiting::signal_for(const Waiter& waiter) const {
  return std::find_if(signals_.begin(), signals_.end(), [&](const Signal& signal) {
    return signal.queue == waiter.queue && waiter.ticket < signal.before;
  });
}

template <class IsFree>
int Waiting::await_signal(const Waiter& waiter, Patience patience, Order order, IsFree is_free, const void* code) {
  Engine& engine = runtime_.engine();
  const bool may_time_out = patience.kind != Patience::Kind::unlimited;
  if (may_time_out) runtime_.yield(code);
  // It touches no bytes, since the object may be destroyed as soon as its waiters have been notified.
  const Access access{runtime_.site(code, Deed::wake), waiter.queue, AccessKind::update, order, 0};
  engine.update_when(GuardOf([&] { return is_free() && (may_time_out || signal_for(waiter) != signals_.end()); }),
                     access, no_change);
  runtime_.note_step(waiter.queue, access.site, 0);
  runtime_.note_lock(access.site.code);
  std::erase_if(waiters_, [&](const Waiter& other) { return other.ticket == waiter.ticket; });
  const auto signal = signal_for(waiter);
  if (signal == signals_.end()) {
    engine.relabel_last_step(runtime_.site(code, Deed::time_out));
    runtime_.surroundings().advance_to(patience.deadline);
    return ETIMEDOUT;
  }
  signals_.erase(signal);
  engine.reconsider(waiter.queue);
  return 0;
}

int Waiting::wait_on_condition(const void* condition, const void* mutex, MutexKind kind, Patience patience,
                               const void* code) {
  SyncWord word(runtime_, condition, code);
  word.share();
  const bool waits = enters(word.update_newest(Deed::begin_wait, Order::relaxed, entry_update(word.newest())));
  const Waiter waiter = waits ? enqueue(word.location()) : Waiter{};
  if (const int error = unlock_mutex(runtime_, mutex, kind, code)) return error;
  const int result = waits ? await_signal(waiter, patience, Order::relaxed, always, code) : 0;
  lock_mutex(runtime_, mutex, kind, Patience::unlimited(), code);
  return result;
}

void Waiting::notify_condition(const void* condition, std::uint32_t count, const void* code) {
  SyncWord word(runtime_, condition, code);
  word.update_newest(count == 1 ? Deed::notify_one : Deed::notify_all, Order::relaxed, no_change);
  if (!runtime_.is_alone()) signal(word.location(), count);
}

// As in the kernel, a lock on the queue makes the comparison of the word and the start of the wait one action.
int Waiting::wait_on_futex(const void* word, std::uint32_t expected, Patience patience, const void* code) {
  if (runtime_.is_alone() || runtime_.is_private(word)) runtime_.require_whole_program();
  runtime_.end_solitude();
  Engine& engine = runtime_.engine();
  const Site internal = runtime_.site(code, Deed::internal);
  const PieceId piece = runtime_.claim_piece({word, sizeof expected}, internal);
  const LocationId queue = runtime_.side_location(Runtime::Purpose::futex, reinterpret_cast<std::uintptr_t>(word));
  const auto is_free = [&] { return engine.graph().cell(queue).value == 0; };

  engine.update_when(GuardOf(is_free), {internal, queue, AccessKind::update, Order::acquire},
                     {Update::Function::exchange, 1});
  engine.reconsider(queue);
  const Site comparing = runtime_.site(code, Deed::none);
  const Word value = engine.load({comparing, runtime_.location_of(piece), AccessKind::load, Order::relaxed});
  runtime_.after_step(piece, comparing, AccessKind::load, value);
  std::optional<Waiter> waiter;
  if (value == expected) {
    const Access entry{runtime_.site(code, Deed::begin_wait), queue, AccessKind::update, Order::relaxed};
    if (enters(engine.update_when(AlwaysOpen(), entry, entry_update(1)))) waiter = enqueue(queue);
  }
  engine.store({internal, queue, AccessKind::store, Order::release}, 0);
  engine.reconsider(queue);
  if (waiter) return await_signal(*waiter, patience, Order::acquire, is_free, code);
  return value == expected ? 0 : EAGAIN;
}

std::uint32_t Waiting::wake_futex(const void* word, std::uint32_t count, const void* code) {
  if (runtime_.is_alone()) return 0;
  runtime_.settle();
  Engine& engine = runtime_.engine();
  const LocationId queue = runtime_.side_location(Runtime::Purpose::futex, reinterpret_cast<std::uintptr_t>(word));
  const Site where = runtime_.site(code, count == 1 ? Deed::notify_one : Deed::notify_all);
  engine.update_when(GuardOf([&] { return engine.graph().cell(queue).value == 0; }),
                     {where, queue, AccessKind::update, Order::acq_rel}, no_change);
  runtime_.note_step(queue, where, 0);
  return signal(queue, count);
}

// The low half of a barrier's word is the number of threads that it is for, and the high half counts their arrivals.
bool Waiting::arrive_at_barrier(const void* barrier, const void* code) {
  constexpr SyncWord::Value arrival = 1U << 16U;
  SyncWord word(runtime_, barrier, code);
  word.share();
  const auto is_complete = [](Word value) { return value / arrival == value % arrival; };
  const Word before = word.update_when([&](SyncWord::Value value) { return !is_complete(value); }, Deed::arrive,
                                       Order::acq_rel, {Update::Function::add, arrival})
                          .old;
  if (!is_complete(before + arrival)) {
    await_signal(enqueue(word.location()), Patience::unlimited(), Order::acquire, always, code);
    return false;
  }
  word.update_newest(Deed::internal, Order::release, {Update::Function::exchange, before % arrival});
  signal(word.location(), everybody);
  return true;
}

}  // namespace slotcheck
