#include <fmt/format.h>

#include <slotcheck/scheduler/random.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class Campaign : public CommandTest {
 protected:
  /// All that must not depend on how the work was divided or disturbed.
  static std::string essence_of(const Printed& printed) {
    const JsonValue report = printed.json();
    return report["executions"].text + report["behaviours"].text + report["findings"].text + report["cells"].text;
  }

  const std::string night_ = "slotcheck campaign run fourslot fourslot-acqrel --models sc,x86 --seed 7 --runs " +
                             std::to_string(SLOTCHECK_IS_SLOW ? 40'001 : 1'500'001) + " --json";
};

TEST_F(Campaign, KilledAtRandomMomentsItLosesAndRepeatsNothing) {
  const std::string undisturbed = essence_of(run(0, night_ + " --out calm"));
  Random random(1);
  int kills = 0;
  for (std::uint32_t longest_ms = 60; longest_ms < 60'000; longest_ms += longest_ms / 4, ++kills) {
    const std::string signal = kills % 3 == 2 ? "TERM" : "KILL";
    const std::string delay = std::to_string(random.between(1, longest_ms) / 1000.0);
    const Printed printed =
        attempt(fmt::format("timeout --preserve-status --foreground -s {} {} {} --out rough --jobs {}", signal, delay,
                            night_, 1 + kills % 2));
    if (printed.status == 0) break;
    ASSERT_THAT(printed.status, testing::AnyOf(3, 128 + SIGKILL, 128 + SIGTERM)) << printed.err;
  }
  EXPECT_GT(kills, 0);
  EXPECT_EQ(essence_of(run(0, night_ + " --out rough")), undisturbed);
}

TEST_F(Campaign, ShardsMergeToTheWholeAndNoneCountsTwice) {
  const std::string whole = essence_of(run(0, night_ + " --out whole"));
  run(0, night_ + " --out a --shard 0/3");
  run(0, "SLURM_ARRAY_TASK_ID=3 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_COUNT=3 " + night_ + " --out array");
  EXPECT_EQ(run(3, "slotcheck campaign report --json a array").json()["missing_shards"].text, "[1]");
  run(0, night_ + " --out b --shard 1/3");
  EXPECT_EQ(essence_of(run(0, "cp -r b copy && slotcheck campaign report --json a b copy array a")), whole);
}

TEST_F(Campaign, ItProvesSmallSizesAndFuzzesTheOthers) {
  const JsonValue report =
      run(0, "slotcheck campaign run fourslot deep-ring-lap --models sc --seed 1 --runs 60000 --json --out night")
          .json();
  for (const JsonValue& cell : report["cells"].items)
    EXPECT_THAT(cell["proved"].text, ContainsRegex("^[3-9] writes x [3-9] reads"));
  EXPECT_THAT(run(0, "slotcheck campaign report night").out, ContainsRegex("fourslot +pass, proved [3-9]x[3-9]"));
  for (const JsonValue& finding : report["findings"].items) run(1, finding["command"].text);
  const auto behaviours = [&](const std::string& options) {
    return run(0, "slotcheck fuzz fourslot --model sc --seed 1 --runs 20000 --json" + options)
        .json()["behaviours"]
        .number();
  };
  EXPECT_GT(behaviours(" --beyond 4"), behaviours("") * 5 / 4);
}

TEST_F(Campaign, AFullDiskStopsItAndTheSameCommandResumes) {
  const std::string undisturbed = essence_of(run(0, night_ + " --out calm"));
  for (const char* kilobytes : {"1", "20", "48"})
    expect_refusal("ulimit -f " + std::string(kilobytes) + " && " + night_ + " --out full", "full/campaign.sqlite");
  EXPECT_EQ(essence_of(run(0, night_ + " --out full")), undisturbed);
}

TEST_F(Campaign, AFolderServesOneConfigurationAndOneProcess) {
  const std::string small = "slotcheck campaign run fourslot --runs 50 --out night";
  run(0, small + " --seed 1");
  expect_refusal(small + " --seed 2", "another configuration: it has --seed 1");
  expect_refusal(small + " --models sc", "another configuration");
  expect_refusal("flock night/lock " + small, "another process");
  EXPECT_EQ(run(0, small + " --json").json()["executions"].number(), 50);
  write("text/campaign.sqlite", "These are someone's notes, and no database at all.\n");
  expect_refusal("slotcheck campaign run --out text", "text/campaign.sqlite");
  EXPECT_THAT(read("text/campaign.sqlite"), HasSubstr("someone's notes"));
}

TEST_F(Campaign, OnlyASurpriseFailsTheNight) {
  const auto night = [&](int status, const std::string& name, const std::string& verdict) {
    write("night.toml",
          "registers = ['" + name + "']\nmodels = ['x86']\n[expected]\n" + name + " = '" + verdict + "'\n");
    return run(status,
               "rm -rf out; slotcheck campaign run --config night.toml --runs 3000 --seed 1 --out out --junit junit "
               "--json")
        .json();
  };
  const JsonValue finding = night(0, "fourslot-acqrel", "fail")["findings"].items.at(0);
  EXPECT_EQ(finding["expected"].text, "true");
  EXPECT_THAT(read("junit"), HasSubstr("failures=\"0\""));
  run(1, "slotcheck replay " + finding["token"].text);
  run(1, "slotcheck fuzz fourslot-acqrel --model x86 --runs 1 --seed " + finding["seed"].text);

  EXPECT_EQ(night(1, "fourslot-acqrel", "pass")["findings"].items.at(0)["expected"].text, "false");
  EXPECT_THAT(read("junit"), HasSubstr("failures=\"1\""));
  night(1, "fourslot", "fail");
  EXPECT_THAT(read("junit"), HasSubstr("a known bug was not found"));
}

TEST_F(Campaign, MissingShardsAreNamedAsTheOptionSpellsThem) {
  run(0, "slotcheck campaign run fourslot --runs 30 --shard 1/3 --out one");
  EXPECT_THAT(run(3, "slotcheck campaign report one").out, HasSubstr("Missing shards: 0/3, 2/3."));
}

TEST_F(Campaign, ABaselineIsReplayedFirst) {
  run(0, "slotcheck campaign run bug-no-latest --models sc --runs 100 --seed 1 --out monday");
  const JsonValue report =
      run(0,
          "slotcheck campaign run --baseline monday bug-no-latest bug-same-index --models sc --runs 200 "
          "--seed 2 --out tuesday --json")
          .json();
  std::map<std::string, std::string> statuses;
  for (const JsonValue& finding : report["findings"].items) statuses[finding["impl"].text] = finding["status"].text;
  EXPECT_EQ(statuses,
            (std::map<std::string, std::string>{{"bug-no-latest", "still failing"}, {"bug-same-index", "new"}}));
}

TEST_F(Campaign, TheExampleConfigurationRunsWithRealThreads) {
  const JsonValue report =
      attempt("sed 's/^time = .*/time = \"10ms\"/' " + in_project("docs/examples/campaign.toml") +
              " >night.toml && slotcheck campaign run --config night.toml --runs 500 --seed 1 --out out --json")
          .json();
  EXPECT_EQ(report["executions"].number(), 500);
  EXPECT_EQ(report["stress"].items.at(0)["verdict"].text, "pass");
}

TEST_F(Campaign, MistakesInTheConfigurationGetLineAndCause) {
  for (const auto& [text, cause] :
       std::vector<std::pair<std::string, std::string>>{{"\nmodles = ['sc']", "2: .*models"},
                                                        {"models = [\n'sc',\n'x68']", "3: .*x86"},
                                                        {"registers = 'fourslot'", "1: .*list"},
                                                        {"sizes = [{words = 99}]", "1: .*64"},
                                                        {"[expected]\nfourslot = {arm = 'maybe'}", "2: .*verdict"},
                                                        {"models = ['sc'", "1: "},
                                                        {"version = 3", "1: .*version"}}) {
    write("night.toml", text);
    EXPECT_THAT(run(2, "slotcheck campaign run --config night.toml --out out").err,
                ContainsRegex("night.toml:" + cause));
  }
}

}  // namespace
}  // namespace slotcheck::tests
