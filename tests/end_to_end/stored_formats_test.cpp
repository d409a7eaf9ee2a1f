// What version 1 of each format stored must open in every later release. The files in tests/data/v1 never change.
#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class Version1 : public CommandTest {
 protected:
  Version1() { run(0, "cp -r " + in_project("tests/data/v1/.") + " ."); }
};

TEST_F(Version1, TokensGiveTheSameSteps) {
  const auto steps_of = [](const JsonValue& result) {
    std::string steps;
    for (const JsonValue& step : result["trace"].items) {
      for (const char* key : {"thread", "site", "location", "read", "written", "reads_from"})
        steps += (step.has(key) ? step[key].text : "") + " ";
    }
    return steps + result["violations"].text;
  };
  const std::vector<JsonValue> failures = JsonValue::parse_lines(read("failures.jsonl"));
  ASSERT_FALSE(failures.empty());
  for (const JsonValue& failure : failures)
    EXPECT_EQ(steps_of(run(1, "slotcheck replay --json " + failure["token"].text).json()), steps_of(failure));
}

TEST_F(Version1, HistoriesKeepTheirVerdicts) {
  for (const std::string property : {"freshness", "integrity", "race", "realtime"})
    EXPECT_EQ(run(1, "slotcheck check --json history-" + property + ".jsonl").json()["violations"].names(),
              Names{property});
}

TEST_F(Version1, AComparisonOpensWhole) {
  const std::vector<JsonValue> saved = JsonValue::parse_lines(read("comparison.jsonl"));
  const std::vector<JsonValue> merged = run(0, "slotcheck compare --json --merge comparison.jsonl").json_lines();
  ASSERT_EQ(merged.size(), saved.size());
  for (std::size_t at = 0; at < saved.size(); ++at) {
    for (const std::string& key : saved[at].keys) EXPECT_EQ(merged[at][key].text, saved[at][key].text) << key;
  }
}

TEST_F(Version1, ACampaignReportsResumesAndServesAsABaseline) {
  const JsonValue report = run(0, "slotcheck campaign report --json campaign").json();
  EXPECT_EQ(report["executions"].number(), 4000);
  EXPECT_EQ(report["findings"].items.size(), 2);
  EXPECT_EQ(report["stress"].items.size(), 1);
  const std::string night = "slotcheck campaign run --json --runs 4000";
  EXPECT_EQ(run(0, night + " --config campaign.toml --out campaign").json()["findings"].text, report["findings"].text);
  const JsonValue next = run(0, night + " fourslot-acqrel --model x86 --seed 2 --out next --baseline campaign").json();
  EXPECT_EQ(next["findings"].items.size(), 2);
  for (const JsonValue& finding : next["findings"].items) EXPECT_EQ(finding["status"].text, "still failing");
}

}  // namespace
}  // namespace slotcheck::tests
