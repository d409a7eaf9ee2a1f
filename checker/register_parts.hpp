// Turns a history into the logs that the algorithms take: one per key, under one meaning of "before".
#pragma once

#include <cstdint>
#include <functional>

#include <slotcheck/checker/algorithms/register_log.hpp>

namespace slotcheck {

enum class Precedence : std::uint8_t { timestamps, hand_offs };

/// Gives the index in the history of an operation of the log.
using Origin = std::function<std::size_t(OperationIndex)>;

/// Throws `HistoryError` if the `seq` numbers of a process repeat or contradict its timestamps.
void for_each_register(const History& history, Precedence precedence,
                       const std::function<void(const RegisterLog&, const Origin&)>& visit);

}  // namespace slotcheck
