#pragma once

#include <cstdint>

#include <slotcheck/scheduler/access.hpp>

namespace slotcheck {

/// What a step of compiled code stands for, if the runtime made it and it is not simply the user's own access. It is
/// kept in `Site::line`.
enum class Deed : std::uint32_t {
  none,
  lock,
  try_lock,
  lock_shared,
  unlock,
  begin_wait,
  wake,
  time_out,
  notify_one,
  notify_all,
  post,
  take,
  try_take,
  arrive,
  begin_once,
  end_once,
  spawn,
  start,
  finish,
  join,
  yield,
  free,
  end_scope,
  print,
  /// Orders a free before the allocation, by another thread, that reuses its block.
  hand_over_block,
  /// A step that only keeps the books, and tells the user nothing.
  internal
};

inline Deed deed_of(Site site) { return static_cast<Deed>(site.line); }

}  // namespace slotcheck
