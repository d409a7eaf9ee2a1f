// The first four bytes of a mutex, a semaphore or the like, in which the runtime keeps the object's state. Since they
// are ordinary memory, a race with its constructor and a use after it is freed are found as for any other variable.
#pragma once

#include <cstdint>

#include <slotcheck/scheduler/runtime/runtime.hpp>

namespace slotcheck {

class SyncWord {
 public:
  using Value = std::uint32_t;

  SyncWord(Runtime& runtime, const volatile void* object, const void* code)
      : runtime_(runtime), bytes_(object, sizeof(Value)), code_(code) {
    if (!runtime.is_alone() && runtime.is_private(object)) runtime.require_whole_program();
    if (runtime.is_alone()) {
      runtime.before_real_atomic(bytes_, AccessKind::update, code);
    } else {
      claim();
    }
  }

  /// The newest value. It is no step, so a thread may rely only on what it has itself put there.
  [[nodiscard]] Value newest() const {
    return static_cast<Value>(piece_ == no_piece ? peek(bytes_.start, bytes_.size)
                                                 : runtime_.engine().graph().cell(location()).value);
  }
  void note_lock() const { runtime_.note_lock(site_.code); }
  [[nodiscard]] LocationId location() const { return runtime_.location_of(piece_); }

  /// Waits until `is_ready` holds for the newest value, and updates that.
  template <class IsReady>
  UpdateResult update_when(IsReady is_ready, Deed deed, Order order, Update change) {
    change.bits = ~Value{0};
    if (piece_ == no_piece && is_ready(newest())) return update_alone(change);
    share();
    const Access access = access_for(deed, AccessKind::update, order);
    runtime_.require_written(bytes_, newest(), access.site);
    const UpdateResult result =
        runtime_.engine().update_when(GuardOf([&] { return is_ready(newest()); }), access, change);
    conclude(access, result.old);
    return result;
  }
  UpdateResult update_newest(Deed deed, Order order, const Update& change) {
    return update_when([](Value /*value*/) { return true; }, deed, order, change);
  }
  /// An ordinary compare-exchange, which may fail on an older value.
  UpdateResult attempt(Deed deed, Value expected, Value desired, bool may_fail_spuriously = false) {
    const Update change{may_fail_spuriously ? Update::Function::compare_weak : Update::Function::compare, desired,
                        expected};
    if (piece_ == no_piece) return update_alone(change);
    const Access access = access_for(deed, AccessKind::update, Order::acquire);
    const UpdateResult result = runtime_.engine().update(access, change);
    conclude(access, result.old);
    return result;
  }
  void store(Deed deed, Order order, Value value) {
    if (piece_ == no_piece) return poke(bytes_.start, bytes_.size, value);
    const Access access = access_for(deed, AccessKind::store, order);
    runtime_.engine().store(access, value);
    conclude(access, value);
  }

  /// A thread that is about to wait needs steps, even if there is no other.
  void share() {
    if (piece_ != no_piece) return;
    runtime_.require_whole_program();
    runtime_.end_solitude();
    claim();
  }

 private:
  void claim() { piece_ = runtime_.claim_piece(bytes_, site_ = runtime_.site(code_, Deed::none)); }

  [[nodiscard]] Access access_for(Deed deed, AccessKind kind, Order order) const {
    return {{site_.code, static_cast<std::uint32_t>(deed), OrderChoice::fixed}, location(), kind, order};
  }
  [[nodiscard]] UpdateResult update_alone(const Update& change) const {
    const Word old = newest();
    if (change.writes_after(old)) poke(bytes_.start, bytes_.size, change.apply(old));
    return {old, change.writes_after(old)};
  }
  void conclude(const Access& access, Word value) {
    runtime_.after_step(piece_, access.site, access.kind, value);
    runtime_.show_newest(piece_);
    runtime_.engine().reconsider(access.location);
  }

  Runtime& runtime_;
  ByteRange bytes_;
  const void* code_;
  Site site_;
  /// None while the thread is alone.
  PieceId piece_ = no_piece;
};

}  // namespace slotcheck
