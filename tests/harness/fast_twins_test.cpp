// Two jobs have a general implementation and a fast one for the hot paths. These tests hold each pair together.
#include <gmock/gmock.h>

#include <slotcheck/checker/write_history.hpp>
#include <slotcheck/harness/registers/run_log.hpp>
#include <slotcheck/harness/support/json.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck::tests {
namespace {

/// One writer and one reader, whose reads return anything at all.
RunLog random_log(Random& random) {
  RunLog log;
  log.reset({1, 1, random.below(5), random.below(5), 1, {}, {}});
  log.before = static_cast<Before>(random.below(3));
  const RegisterWorkload& workload = log.workload;
  std::uint32_t acquired = 0;
  for (const std::size_t thread : {0, 1}) {
    Time now = 0;
    for (std::uint32_t operation = 0; operation < workload.operations_of(thread); ++operation) {
      const Time call = now + 1 + random.below(4);
      now = call + random.below(6);
      LoggedOperation logged{call, now, workload.value_written(thread, operation), 0, 0};
      if (thread == 0) {
        if (log.before != Before::by_clock && random.one_in(2)) logged.released = operation + 1;
      } else {
        logged.value = random.one_in(12) ? torn_value : static_cast<ValueId>(random.below(workload.writes + 1));
        for (const LoggedOperation& write : log.threads[0].called()) {
          if (write.ret < call && random.one_in(2)) acquired = std::max(acquired, write.released);
        }
        logged.acquired = acquired;
      }
      log.threads[thread].operations[log.threads[thread].count++] = logged;
    }
  }
  return log;
}

TEST(FastTwins, ALogGetsTheVerdictThatTheCheckerGivesItsHistory) {
  Random random(1);
  PropertySet seen;
  for (int round = 0; round < 20'000; ++round) {
    const RunLog log = random_log(random);
    const History history = log.history(PropertySet::all());
    const PropertySet violations = check(history).violations;
    ASSERT_EQ(log.judge().violations.names(), violations.names())
        << format_history_settings(history) << format_history_operations(history);
    seen = seen | violations;
  }
  EXPECT_THAT(seen.names(), testing::ElementsAre("integrity", "coherence", "freshness", "realtime"));
}

TEST(FastTwins, AHistoryIsWrittenAsTheGeneralJsonWriterWouldWriteIt) {
  Random random(2);
  for (int round = 0; round < 1000; ++round) {
    const History history = random_log(random).history(PropertySet::all());
    std::string expected;
    for (std::size_t at = 0; at < history.operations().size(); ++at) {
      const Operation& operation = history.operations()[at];
      Json line = Json::object();
      line.add("process", static_cast<int>(operation.process))
          .add("op", operation.kind == OperationKind::read ? "read" : "write");
      operation.value == Value::torn() ? line.add("value", "torn").add("torn", true)
                                       : line.add("value", operation.value.bits());
      line.add("call", operation.call).add("return", operation.ret).add("seq", history.ordering(at).seq);
      const HandOffs hand_offs = history.ordering(at).hand_offs.value_or(HandOffs{});
      if (hand_offs.acquired != 0) line.add("acquired", hand_offs.acquired);
      if (hand_offs.released != never_returned) line.add("released", hand_offs.released);
      expected += line.text() + '\n';
    }
    ASSERT_EQ(format_history_operations(history), expected);
  }
}

}  // namespace
}  // namespace slotcheck::tests
