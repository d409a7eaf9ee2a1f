// Locks, made of one location each, which holds 0 while the lock is free.
#pragma once

#include <slotcheck/scheduler/engine.hpp>

namespace slotcheck {

class Lock {
 public:
  Lock(Engine& engine, LocationId location, Site site)
      : engine_(engine),
        access_{{site.code, site.line, OrderChoice::fixed}, location, AccessKind::update, Order::acquire} {}

  bool try_lock() { return swap(0, exclusive).wrote; }

  void lock() {
    for (UpdateResult seen = swap(0, exclusive); !seen.wrote; seen = swap(0, exclusive))
      engine_.park(access_, seen.old);
  }

  void unlock() { engine_.store({access_.site, access_.location, AccessKind::store, Order::release}, 0); }

  bool try_lock_shared() {
    UpdateResult seen = swap(0, 1);
    while (!seen.wrote && seen.old != exclusive) seen = swap(seen.old, seen.old + 1);
    return seen.wrote;
  }

  void lock_shared() {
    while (!try_lock_shared()) engine_.park(access_, exclusive);
  }

  /// Releases the lock in whichever way the running thread holds it.
  void unlock_any() {
    if (engine_.graph().cell(access_.location).value == exclusive) return unlock();
    engine_.update({access_.site, access_.location, AccessKind::update, Order::release},
                   {Update::Function::subtract, 1});
  }

 private:
  /// Smaller values count the threads that share the lock.
  static constexpr Word exclusive = 1'000'000;

  UpdateResult swap(Word expected, Word desired) {
    return engine_.update(access_, {Update::Function::compare, desired, expected});
  }

  Engine& engine_;
  Access access_;
};

}  // namespace slotcheck
