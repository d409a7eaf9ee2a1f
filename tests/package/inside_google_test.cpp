#include <gtest/gtest.h>

#include <slotcheck/slotcheck.hpp>

#include "plain_registers.hpp"

template <class T>
using Fenced = PlainSeqlock<T, true>;
template <class T>
using Unfenced = PlainSeqlock<T, false>;

SLOTCHECK_REGISTER("fenced", Fenced, slotcheck::at_most_words(2));
SLOTCHECK_REGISTER("unfenced", Unfenced, slotcheck::at_most_words(2));

TEST(EntryPoint, ACorrectRegisterPasses) {
  const slotcheck::Result result = slotcheck::run_fuzz("fenced", {.runs = 5000});
  EXPECT_TRUE(result.passed()) << result.report;
  EXPECT_EQ(result.executions, 5000);
}

TEST(EntryPoint, AFailureComesBackFromItsToken) {
  const slotcheck::Result result = slotcheck::run_fuzz("unfenced", {.model = "arm"});
  EXPECT_EQ(result.violations, std::vector<std::string>{"integrity"});
  EXPECT_EQ(slotcheck::run_replay(result.token).report, result.report);
  EXPECT_NE(result.report.find("plain_registers.hpp:"), std::string::npos);
}

TEST(EntryPoint, BadInputThrows) { EXPECT_THROW(slotcheck::run_fuzz("fenced", {.model = "z80"}), std::runtime_error); }
