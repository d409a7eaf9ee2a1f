#include <slotcheck/scheduler/runtime/first_edition.hpp>

#include <map>
#include <utility>

#include <slotcheck/scheduler/lock.hpp>

namespace slotcheck::first_edition {
namespace {

bool perform(LockCall call, Lock lock) {
  if (call == LockCall::attempt) return lock.try_lock();
  if (call == LockCall::attempt_shared) return lock.try_lock_shared();
  if (call == LockCall::lock) lock.lock();
  if (call == LockCall::lock_shared) lock.lock_shared();
  if (call == LockCall::unlock) lock.unlock_any();
  return true;
}

}  // namespace

bool call_lock(Runtime& runtime, LockCall call, const volatile void* lock, const std::function<bool()>& is_recursive,
               const void* code) {
  if (runtime.is_alone()) return true;
  runtime.settle();
  Engine& engine = runtime.engine();
  const LocationId location = runtime.side_location(Runtime::Purpose::lock, reinterpret_cast<std::uintptr_t>(lock));
  // How often each thread has locked each recursive mutex.
  static std::map<std::pair<ThreadId, LocationId>, std::uint32_t> depths;
  if (engine.graph().cell(location).value == 0)
    std::erase_if(depths, [&](const auto& entry) { return entry.first.second == location; });
  const std::pair key(engine.current_thread(), location);
  if (const auto held = depths.find(key); held != depths.end()) {
    held->second += call == LockCall::unlock ? -1 : 1;
    if (held->second != 0) return true;
    depths.erase(held);
  }
  const bool has_succeeded = perform(call, Lock(engine, location, {code}));
  if (has_succeeded && call != LockCall::unlock && is_recursive && is_recursive()) depths[key] = 1;
  return has_succeeded;
}

}  // namespace slotcheck::first_edition
