#include <gtest/gtest.h>

#include <atomic>
#include <thread>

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

TEST(EntryPoint, AnObjectFailsAndComesBackFromItsToken) {
  const auto counter = slotcheck::object<std::atomic<int>>("counter").operation(
      "increment", [](std::atomic<int>& count) { return count = count + 1; });
  const slotcheck::Result result = slotcheck::run_fuzz(counter, {.runs = 5000});
  EXPECT_EQ(result.violations, std::vector<std::string>{"linearisability"});
  EXPECT_EQ(slotcheck::run_replay(result.token, counter).report, result.report);
}

TEST(Closure, AFailedExpectationIsOneFinding) {
  const auto count_twice = [] {
    std::atomic<int> count{0};
    {
      const std::jthread other([&] { count = count + 1; });
      count = count + 1;
    }
    EXPECT_EQ(count, 2) << "a count was lost";
  };
  const slotcheck::Result result = slotcheck::run_fuzz(count_twice, {.model = "arm"});
  EXPECT_EQ(result.violations, std::vector<std::string>{"invariant"});
  EXPECT_NE(result.report.find("inside_google_test.cpp:"), std::string::npos);
  EXPECT_NE(result.report.find("a count was lost"), std::string::npos) << result.report;
  EXPECT_EQ(slotcheck::run_replay(result.token, count_twice).report, result.report);
}

TEST(Closure, WhatItCapturesIsPutBackForEachExecution) {
  int count = 0;
  const slotcheck::Result result = slotcheck::run_fuzz(
      [&] {
        std::jthread([&] { ++count; }).join();
        EXPECT_EQ(count, 1);
      },
      {.runs = 100});
  EXPECT_TRUE(result.passed()) << result.report;
  EXPECT_EQ(count, 0);
}

TEST(EntryPoint, BadInputThrows) { EXPECT_THROW(slotcheck::run_fuzz("fenced", {.model = "z80"}), std::runtime_error); }
