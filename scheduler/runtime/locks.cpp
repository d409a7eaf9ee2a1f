#include <slotcheck/scheduler/runtime/locks.hpp>

#include <cerrno>

#include <slotcheck/scheduler/runtime/symbols.hpp>
#include <slotcheck/scheduler/runtime/waiting.hpp>

namespace slotcheck {
namespace {

using Value = SyncWord::Value;
using Function = Update::Function;

// The low half of a lock's word is 0, or one more than the number of its holder. The high half counts the further
// times that the holder has locked it or, if there is no holder, the threads that share it.
constexpr Value one_more = 1U << 16U;

Value own_mark(Runtime& runtime) { return static_cast<Value>(index(runtime.engine().current_thread()) + 1); }
bool is_held_by_self(Runtime& runtime, const SyncWord& word) { return word.newest() % one_more == own_mark(runtime); }

/// A wait with a deadline is one attempt, after the other threads have been offered a turn.
template <class Attempt>
int attempt_within(Runtime& runtime, Patience patience, int refusal, const void* code, Attempt attempt) {
  if (patience.kind == Patience::Kind::none) return attempt() ? 0 : refusal;
  runtime.yield(code);
  if (attempt()) return 0;
  runtime.surroundings().advance_to(patience.deadline);
  return ETIMEDOUT;
}

}  // namespace

std::optional<ThreadId> holder_of(Word value) {
  return value % one_more == 0 ? std::nullopt : std::optional(static_cast<ThreadId>(value % one_more - 1));
}

int lock_mutex(Runtime& runtime, const volatile void* mutex, MutexKind kind, Patience patience, const void* code) {
  SyncWord word(runtime, mutex, code);
  if (patience.kind != Patience::Kind::none) word.note_lock();
  if (kind != MutexKind::plain && is_held_by_self(runtime, word)) {
    if (kind == MutexKind::error_checking) return patience.kind == Patience::Kind::none ? EBUSY : EDEADLK;
    word.update_newest(Deed::lock, Order::relaxed, {Function::add, one_more});
    return 0;
  }
  if (patience.kind == Patience::Kind::unlimited) {
    word.update_when([](Value value) { return value == 0; }, Deed::lock, Order::acquire,
                     {Function::exchange, own_mark(runtime)});
    return 0;
  }
  // C++ lets try_lock fail for no reason, though POSIX does not. Once in each thread shows code that relies on it, and
  // leaves the search of a retry loop small.
  const bool may_fail_spuriously = runtime.engine().settings().model == Model::cpp &&
                                   patience.kind == Patience::Kind::none && runtime.waiting().may_fail_try_lock() &&
                                   is_call_in_library_header(code);
  return attempt_within(runtime, patience, EBUSY, code, [&] {
    const UpdateResult result = word.attempt(Deed::try_lock, 0, own_mark(runtime), may_fail_spuriously);
    if (!result.wrote && result.old == 0) runtime.waiting().note_failed_try_lock();
    return result.wrote;
  });
}

int unlock_mutex(Runtime& runtime, const volatile void* mutex, MutexKind kind, const void* code) {
  SyncWord word(runtime, mutex, code);
  if (!is_held_by_self(runtime, word)) {
    if (kind != MutexKind::plain) return EPERM;
    runtime.stop(Ending::crash, "unlocked a mutex that it does not hold", code);
  }
  if (word.newest() >= one_more) {
    word.update_newest(Deed::unlock, Order::relaxed, {Function::subtract, one_more});
  } else {
    word.store(Deed::unlock, Order::release, 0);
  }
  return 0;
}

int lock_for_reading(Runtime& runtime, const void* lock, Patience patience, const void* code) {
  SyncWord word(runtime, lock, code);
  if (patience.kind != Patience::Kind::none) word.note_lock();
  if (patience.kind == Patience::Kind::unlimited) {
    word.update_when([](Value value) { return !holder_of(value); }, Deed::lock_shared, Order::acquire,
                     {Function::add, one_more});
    return 0;
  }
  return attempt_within(runtime, patience, EBUSY, code, [&] {
    UpdateResult seen;
    while (!seen.wrote && !holder_of(seen.old))
      seen = word.attempt(Deed::try_lock, static_cast<Value>(seen.old), static_cast<Value>(seen.old) + one_more);
    return seen.wrote;
  });
}

int unlock_shared_mutex(Runtime& runtime, const void* lock, const void* code) {
  SyncWord word(runtime, lock, code);
  if (word.newest() < one_more) return unlock_mutex(runtime, lock, MutexKind::plain, code);
  word.update_newest(Deed::unlock, Order::release, {Function::subtract, one_more});
  return 0;
}

void post_semaphore(Runtime& runtime, const void* semaphore, const void* code) {
  SyncWord(runtime, semaphore, code).update_newest(Deed::post, Order::release, {Function::add, 1});
}

int take_semaphore(Runtime& runtime, const void* semaphore, Patience patience, const void* code) {
  SyncWord word(runtime, semaphore, code);
  if (patience.kind != Patience::Kind::none) word.note_lock();
  if (patience.kind == Patience::Kind::unlimited) {
    word.update_when([](Value value) { return value != 0; }, Deed::take, Order::acquire, {Function::subtract, 1});
    return 0;
  }
  return attempt_within(runtime, patience, EAGAIN, code, [&] {
    UpdateResult seen{1};
    while (!seen.wrote && seen.old != 0)
      seen = word.attempt(Deed::try_take, static_cast<Value>(seen.old), static_cast<Value>(seen.old) - 1);
    return seen.wrote;
  });
}

// A once-flag is 0 at first, `once_done` at last, and in between has the mark of the thread that is at it.
constexpr Value once_done = one_more;

bool begin_once(Runtime& runtime, const void* flag, const void* code) {
  return SyncWord(runtime, flag, code)
      .update_when([](Value value) { return !holder_of(value); }, Deed::begin_once, Order::acquire,
                   {Function::compare, own_mark(runtime), 0, Order::acquire})
      .wrote;
}

void end_once(Runtime& runtime, const void* flag, bool has_succeeded, const void* code) {
  SyncWord(runtime, flag, code).store(Deed::end_once, Order::release, has_succeeded ? once_done : 0);
}

}  // namespace slotcheck
