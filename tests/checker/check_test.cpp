// What the checker says of a history, through the library.
#include <gmock/gmock.h>

#include <slotcheck/checker/check.hpp>

namespace slotcheck::tests {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr ProcessId writer{0};
constexpr ProcessId reader{1};
constexpr ProcessId third{2};

History history_of(const std::vector<Operation>& operations) {
  History history;
  history.set_initial(0);
  for (const Operation& operation : operations) history.add(operation);
  return history;
}

TEST(Check, AValueThatNobodyWroteBreaksIntegrity) {
  const CheckResult result = check(history_of({Operation::write(writer, 1, 0, 9), Operation::read(reader, 7, 2, 3)}));
  EXPECT_THAT(result.violations.names(), ElementsAre("integrity"));
  EXPECT_THAT(result.witness, ElementsAre(1));
  EXPECT_EQ(result.level, Level::safe);
}

TEST(Check, AForgottenInitialValueIsPointedOut) {
  History history;
  history.add(Operation::read(reader, 0, 2, 3));
  EXPECT_THAT(check(history).explanation, HasSubstr("starts as null"));
  history.set_initial(1);
  EXPECT_THAT(check(history).explanation, testing::EndsWith("nobody wrote."));
}

TEST(Check, AnInversionBetweenTwoReadersBreaksCoherence) {
  const History history = history_of(
      {Operation::write(writer, 1, 0, 9), Operation::read(reader, 1, 1, 2), Operation::read(third, 0, 3, 4)});
  const CheckResult result = check(history);
  EXPECT_THAT(result.violations.names(), ElementsAre("coherence"));
  EXPECT_THAT(witness_lines(history, result), testing::IsSupersetOf({2, 3}));
  EXPECT_THAT(result.explanation, HasSubstr("line 3"));
  EXPECT_EQ(result.level, Level::regular);
}

TEST(Check, AReplacedOrFutureValueBreaksFreshness) {
  for (const Operation& read : {Operation::read(reader, 0, 7, 8), Operation::read(reader, 1, 0, 1)}) {
    const CheckResult result = check(history_of({Operation::write(writer, 1, 5, 6), read}));
    EXPECT_THAT(result.violations.names(), ElementsAre("freshness"));
    EXPECT_THAT(result.witness, ElementsAre(0, 1));
    EXPECT_EQ(result.level, Level::none);
  }
}

TEST(Check, EqualTimesOverlapUnlessSeqOrdersThem) {
  const std::vector operations{Operation::write(writer, 1, 0, 5), Operation::read(writer, 0, 5, 6)};
  EXPECT_EQ(check(history_of(operations)).verdict, Verdict::pass);
  History ordered = history_of({});
  ordered.add(operations[0], {1, {}});
  ordered.add(operations[1], {2, {}});
  EXPECT_EQ(check(ordered).verdict, Verdict::fail);
}

TEST(Check, KeysAreIndependentRegisters) {
  History history = history_of({Operation::write(writer, 1, 0, 1), Operation::read(reader, 0, 2, 3)});
  history.operations()[0].key = history.key(history.text("a"));
  history.operations()[1].key = history.key(history.text("b"));
  EXPECT_EQ(check(history).verdict, Verdict::pass);
  history.operations()[1].key = history.key(history.text("a"));
  EXPECT_EQ(check(history).verdict, Verdict::fail);
}

/// Two writers take turns with three values, and one read in the middle may be stale.
History long_history(bool is_stale) {
  History history = history_of({});
  for (Time turn = 0; turn < 20'000; ++turn) {
    history.add(Operation::write(turn % 2 == 0 ? writer : third, turn % 3, 10 * turn, 10 * turn + 4));
    history.add(Operation::read(reader, (turn + (is_stale && turn == 9000 ? 2 : 0)) % 3, 10 * turn + 5, 10 * turn + 9));
  }
  return history;
}

TEST(Check, ALongSearchFitsLittleMemoryAndGivesASmallWitness) {
  const CheckOptions options{{std::nullopt, std::size_t{16} << 20U}, Algorithm::search, {}};
  EXPECT_EQ(check(long_history(false), options).verdict, Verdict::pass);
  const CheckResult result = check(long_history(true), options);
  EXPECT_THAT(result.violations.names(), ElementsAre("linearisability"));
  EXPECT_THAT(result.witness, testing::AllOf(testing::Contains(18'001), testing::SizeIs(testing::Le(4))));
}

TEST(Check, ALimitGivesUnknownAndNeverAGuess) {
  for (const Limits& limits : {Limits{std::chrono::steady_clock::now()}, Limits{std::nullopt, 1000}}) {
    const CheckResult result = check(long_history(true), {limits, Algorithm::single_writer, {}});
    EXPECT_EQ(result.verdict, Verdict::unknown);
    EXPECT_THAT(result.explanation, HasSubstr(limits.deadline ? "time limit" : "memory limit"));
  }
}

}  // namespace
}  // namespace slotcheck::tests
