#include <slotcheck/harness/registers/run_log.hpp>

#include <algorithm>

namespace slotcheck {
namespace {

/// Value n is that of write n, so no look-up is needed, and the reads are in order already.
template <Before Meaning>
LogVerdict judge_one_to_one(std::span<const LoggedOperation> writes, std::span<const LoggedOperation> reads,
                            Time skew) {
  if (!reads.empty() && reads.back().ret == never_returned) reads = reads.first(reads.size() - 1);
  LogVerdict verdict;
  std::size_t newest_read = 0;
  for (const LoggedOperation& read : reads) {
    const auto version = static_cast<std::size_t>(read.value);
    if (version > writes.size()) [[unlikely]] {
      verdict.violations.add(Property::integrity);
      ++verdict.bad_reads;
      continue;
    }
    Time lateness = 0;
    bool is_off_by_clock = false;
    if (Meaning != Before::causal && !writes.empty()) {
      // What a read returned is random, so nothing here branches on it.
      const bool has_own_write = version != 0;
      const bool has_next_write = version != writes.size();
      lateness = Time{has_next_write} * (read.call - skew - std::min(writes[version - !has_next_write].ret, read.call));
      is_off_by_clock = (lateness > 0) | (has_own_write & (writes[version - has_own_write].call > read.ret + skew));
    }
    // The writer numbers its hand-offs by its writes.
    const bool is_stale = Meaning == Before::by_clock ? is_off_by_clock : version < read.acquired;
    if (is_stale | is_off_by_clock | (version < newest_read)) [[unlikely]] {
      if (is_stale) verdict.violations.add(Property::freshness);
      if (version < newest_read) verdict.violations.add(Property::coherence);
      const bool is_bad = is_stale || version < newest_read;
      ++(is_bad ? verdict.bad_reads : verdict.late_reads);
      if (!is_bad) verdict.worst_lateness = std::max(verdict.worst_lateness, lateness);
    }
    newest_read = std::max(newest_read, version);
  }
  if (verdict.late_reads != 0 && verdict.violations.empty()) verdict.violations.add(Property::realtime);
  return verdict;
}

[[gnu::noinline]] LogVerdict judge_by_checker(const RunLog& log) {
  const History history = log.history(PropertySet::all());
  const CheckResult result = check(history);
  LogVerdict verdict{result.violations, 0, 0, 0};
  // The checker stops at one witness, so these count runs rather than reads.
  verdict.late_reads = result.violations.has(Property::realtime) ? 1 : 0;
  verdict.bad_reads = result.violations.without(Property::realtime).empty() ? 0 : 1;
  return verdict;
}

}  // namespace

LogVerdict RunLog::judge() const {
  if (!workload.is_one_to_one()) return judge_by_checker(*this);
  // Indexed by `Before`.
  constexpr std::array judges{judge_one_to_one<Before::by_clock>, judge_one_to_one<Before::causal>,
                              judge_one_to_one<Before::causal_with_clock>};
  return judges[static_cast<std::size_t>(before)](threads[0].called(), threads[1].called(), skew);
}

History RunLog::history(PropertySet wanted) const {
  History history;
  history.set_initial(0);
  history.judging.is_causal = before != Before::by_clock;
  history.judging.wanted = before == Before::causal_with_clock ? wanted : wanted.without(Property::realtime);
  append_to(history, {});
  return history;
}

void RunLog::append_to(History& history, const LogOffsets& offsets) const {
  for (std::size_t thread = 0; thread < threads.size(); ++thread) {
    const std::span<const LoggedOperation> logged = threads[thread].called();
    auto release = logged.begin();
    for (auto operation = logged.begin(); operation != logged.end(); ++operation) {
      const auto make = workload.is_writer(thread) ? Operation::write : Operation::read;
      const Value value =
          operation->value == torn_value ? Value::torn() : Value(std::int64_t{operation->value} + offsets.value);
      Ordering ordering{offsets.seq + (operation - logged.begin()), std::nullopt};
      if (before != Before::by_clock) {
        // A hand-off announces all that its thread has done so far.
        release = std::find_if(std::max(release, operation), logged.end(),
                               [](const LoggedOperation& later) { return later.released != 0; });
        ordering.hand_offs = {offsets.hand_off + operation->acquired,
                              release == logged.end() ? offsets.last_hand_off : offsets.hand_off + release->released};
      }
      const Time ret = operation->ret == never_returned ? never_returned : operation->ret + skew;
      history.add(make(static_cast<ProcessId>(thread), value, operation->call, ret), ordering);
    }
  }
}

}  // namespace slotcheck
