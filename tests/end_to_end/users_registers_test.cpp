// Ordinary C++ under the compiler's instrumentation. The registers are in tests/package.
#include <fmt/format.h>

#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class UsersRegisters : public CommandTest {
 protected:
  [[nodiscard]] Names named(const std::string& prefix) const {
    Names names;
    for (const JsonValue& line : run(0, "users list --json").json_lines()) {
      if (line["impl"].text.starts_with(prefix)) names.push_back(line["impl"].text);
    }
    EXPECT_FALSE(names.empty()) << prefix;
    return names;
  }

  const Names models_{"sc", "x86", "arm", "arm-rcpc", "cpp"};
};

TEST_F(UsersRegisters, PlainCopiesGetTheVerdictsOfTheirBuiltInTwins) {
  for (const std::string& name : named("plain-")) {
    const std::vector<JsonValue> cells =
        run(0, "users compare --json " + name + " " + name.substr(name.find('-') + 1)).json_lines();
    ASSERT_EQ(cells.size(), 2 * models_.size());
    for (std::size_t at = 0; at < models_.size(); ++at) {
      const std::string& verdict = cells[at + models_.size()]["verdict"].text;
      EXPECT_EQ(cells[at]["verdict"].text, verdict) << name << " " << models_[at];
      run(verdict == "pass" ? 0 : 1, "users fuzz --seed 1 --runs 10000 --jobs 1 --model " + models_[at] + " " + name);
    }
  }
}

TEST_F(UsersRegisters, CorrectOnesRaiseNoAlarm) {
  std::string names;
  for (const std::string& name : named("ok-")) names += " " + name;
  const auto campaign = run(0, "users campaign run --seed 1 --runs 30000 --out one --json" + names);
  EXPECT_EQ(campaign.json()["findings"].text, "[]");
  EXPECT_THAT(campaign.err, testing::Not(HasSubstr("the code calls")));
  run(0,
      "users campaign run --seed 1 --runs 4000 --writers 2 --readers 2 --out many ok-mutex ok-ticket ok-shared-mutex "
      "ok-whole-atomic");
  run(0, "users explore ok-flag --writes 1 --reads 1");
}

TEST_F(UsersRegisters, BrokenOnesBecomeFindingsThatReplay) {
  for (const std::string property : {"integrity", "freshness", "invariant", "crash", "progress", "memory"}) {
    for (const std::string& name : named(property + "-")) {
      const JsonValue failure =
          run(1, "users fuzz --seed 1 --jobs 1 --json --property " + property + " " + shell_quoted(name)).json();
      EXPECT_EQ(run(1, "users replay --json " + failure["token"].text).json()["violations"].names(), Names{property})
          << name;
    }
  }
}

TEST_F(UsersRegisters, StoredTokensGiveTheSameSteps) {
  // A token of compiled code fits only the code that one compiler makes.
  const std::string compiler = run(0, "users stress plain-fourslot --runs 1 --json").json()["compiler"].text;
  const std::string suffix = compiler.starts_with("GCC 12.")     ? "gcc-12"
                             : compiler.starts_with("Clang 14.") ? "clang-14"
                                                                 : "";
  SLOTCHECK_NEEDS(!suffix.empty() && run(0, "uname -m").out == "x86_64\n", "GCC 12 or Clang 14 for x86-64");
  for (const std::string version : {"v1", "v2"}) {
    const std::string path = in_project(fmt::format("tests/data/{}/users-tokens-{}.jsonl", version, suffix));
    for (const JsonValue& stored : JsonValue::parse_lines(contents_of(path))) {
      const JsonValue replayed = run(1, "users replay --json " + stored["token"].text).json();
      std::string steps;
      for (const JsonValue& step : replayed["trace"].items) {
        steps += (steps.empty() ? "" : " ") + step["thread"].text.substr(0, 1) + ":" + step["kind"].text + ":" +
                 step["order"].text + ":" + (step.has("reads_from") ? step["reads_from"].text : "");
      }
      EXPECT_EQ(steps, stored["steps"].text) << stored["token"].text;
      EXPECT_EQ(replayed["violations"].text, stored["violations"].text) << stored["token"].text;
    }
  }
}

TEST_F(UsersRegisters, WhatCannotBeSimulatedIsNamed) {
  for (const std::string& name : named("refused-"))
    expect_refusal("users fuzz --seed 1 " + name, name.substr(name.find('-') + 1));
  EXPECT_THAT(run(0, "users fuzz --seed 1 --runs 1000 warned-assembly").err, HasSubstr("inline assembly"));
  EXPECT_THAT(run(0, "users fuzz --seed 1 --runs 1000 warned-library").err,
              HasSubstr("calls slotcheck::run_command_line("));
  EXPECT_THAT(run(1, "users fuzz --seed 1 invariant-deadline").err, HasSubstr("reads a clock"));
  EXPECT_THAT(run(1, "users fuzz --seed 1 invariant-chance").err, HasSubstr("draws random numbers"));
}

TEST_F(UsersRegisters, WhatTheyPrintStaysOutOfTheJson) {
  const auto fuzzed = run(0, "users fuzz chatty --seed 1 --runs 100 --json");
  EXPECT_THAT(fuzzed.out, Not(HasSubstr("through")));
  EXPECT_THAT(fuzzed.err, HasSubstr("through stdio\nthrough iostream"));
}

TEST_F(UsersRegisters, MappingsDoNotPileUp) {
  // Linux allows a process 65,530 by default.
  run(0, "users fuzz ok-mmap --model sc --seed 1 --runs 70000 --writes 1 --reads 1 --jobs 1");
}

TEST_F(UsersRegisters, TracesAndWeakenNameTheUsersLines) {
  EXPECT_THAT(run(1, "users fuzz plain-fourslot-acqrel --seed 1").out,
              ContainsRegex("\\(release\\) +plain_registers.hpp:[0-9]+"));
  const JsonValue weakened = run(0, "users weaken plain-fourslot --json").json();
  EXPECT_EQ(weakened["minimal"].names(), Names{"srsaass"});
  for (const JsonValue& site : weakened["sites"].items) {
    const Names lines = split(contents_of(in_project("tests/package/plain_registers.hpp")), '\n');
    EXPECT_THAT(lines.at(site["line"].number() - 1), HasSubstr("." + site["kind"].text + "("));
  }
}

TEST_F(UsersRegisters, StressRunsThemUninstrumented) {
  EXPECT_THAT(run(0, "users stress plain-fourslot --runs 3 --json").json()["flags"].text, Not(HasSubstr("sanitize")));
  EXPECT_THAT(run(0, "users compare plain-fourslot --models sc --native --time 20ms").out, ContainsRegex("pass .* ns"));
}

TEST_F(UsersRegisters, ACampaignOutlivesACrashAHangAndAKill) {
  const JsonValue report = run(1,
                               "users campaign run killer crash-null progress-livelock ok-flag --models sc --runs 200 "
                               "--seed 1 --out out --json")
                               .json();
  EXPECT_EQ(report["executions"].number(), 200);
  std::map<std::string, Names> violations;
  for (const JsonValue& finding : report["findings"].items) {
    violations[finding["impl"].text] = finding["violations"].names();
    EXPECT_TRUE(finding.has("seed"));
  }
  EXPECT_EQ(violations, (std::map<std::string, Names>{
                            {"killer", {"crash"}}, {"crash-null", {"crash"}}, {"progress-livelock", {"progress"}}}));
}

TEST_F(UsersRegisters, AMendedRegistersFindingsAreMarkedFixed) {
  const std::string night = "users campaign run switchable --models sc --runs 500 --seed 1 --json";
  const std::size_t found = run(1, "BREAK_SWITCHABLE=1 " + night + " --out monday").json()["findings"].items.size();
  EXPECT_EQ(run(0, night + " --out tuesday --baseline monday").json()["fixed"].items.size(), found);
}

TEST_F(UsersRegisters, NamesAndMessagesStayTextInEveryReport) {
  const std::string printed =
      run(1, "users campaign run --models sc --runs 200 --seed 1 --out out --html page --junit junit " +
                 shell_quoted(named("crash-<").at(0)))
          .out;
  EXPECT_THAT(printed, HasSubstr("\\x1b[31m"));
  for (const std::string& report : {read("page"), read("junit")}) {
    EXPECT_THAT(report, HasSubstr("&#60;script&#62;alert"));
    EXPECT_THAT(report, Not(ContainsRegex("<b>throw|<script>alert|\x1b")));
  }
}

}  // namespace
}  // namespace slotcheck::tests
