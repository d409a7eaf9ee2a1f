// Checks a queue in O(n log n) if no value is enqueued twice.
//
// Such a history is linearisable unless it has one of four patterns (Henzinger, Sezgin and Vafeiadis, CONCUR 2013): a
// value comes out that had not gone in; one comes out twice; two come out in the wrong order; or the queue is found
// empty although, at each moment of that call, some value was certainly in it.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/checker/algorithms/register_log.hpp>

namespace slotcheck {

struct QueueFault {
  enum class Kind : std::uint8_t { none, never_enqueued, from_future, dequeued_twice, overtaking, falsely_empty };
  Kind kind = Kind::none;
  /// The dequeue that is to blame comes first, and then the operation that it is at odds with, if there is one.
  std::vector<OperationIndex> witness;
};

/// It goes by the timestamps alone. Nothing if a value repeats.
std::optional<QueueFault> check_unique_queue(std::span<const Operation> operations);

}  // namespace slotcheck
