// What one thread of a register's workload does, whether it is simulated or real.
#pragma once

#include <cstddef>
#include <cstdint>

#include <slotcheck/harness/registers/run_log.hpp>

namespace slotcheck {

/// `operate(logged, number)` calls the register, and sets the times and the value. `announcements` is the location
/// that hand-offs go through: it has an acquiring `load()`, and a releasing `store(number)` and `increment()`.
template <class Announcements, class Operate>
[[gnu::always_inline]] inline void perform_operations(const RegisterWorkload& workload, std::size_t thread,
                                                      ThreadLog& log, Announcements& announcements, Operate operate) {
  const Rounds acquiring = workload.acquiring_in(thread);
  const Rounds releasing = workload.releasing_in(thread);
  const std::uint32_t count = workload.operations_of(thread);
  std::uint32_t acquired = 0;
  for (std::uint32_t operation = 0; operation < count; ++operation) {
    if (acquiring.has(operation)) acquired = announcements.load();
    LoggedOperation& logged = log.operations[log.count++];
    logged = {0, never_returned, 0, acquired, 0};
    operate(logged, operation);
    if (!releasing.has(operation)) continue;
    if (workload.is_one_to_one()) {
      announcements.store(operation + 1);
      logged.released = operation + 1;
    } else {
      // Several announcers count up with a read-modify-write, so that an acquire learns of all earlier announcements.
      logged.released = announcements.increment();
    }
  }
}

}  // namespace slotcheck
