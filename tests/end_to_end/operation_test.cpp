// Machines and neighbours that get in the way.
#include <slotcheck/harness/campaign/database.hpp>
#include <slotcheck/harness/support/cores.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class Operation : public CommandTest {
 protected:
  [[nodiscard]] std::filesystem::path folder() const {
    const std::string line = run(0, "pwd").out;
    return line.substr(0, line.size() - 1);
  }
};

TEST_F(Operation, AFullDiskLeavesAnEarlierFileWhole) {
  for (const std::string command : {"fuzz bug-early-latest --seed 1 --html", "fuzz bug-early-latest --seed 1 --history",
                                    "compare fourslot --models sc --save"}) {
    write("earlier", "of last night");
    run(2, "set -o pipefail; (trap '' XFSZ; ulimit -f 0; slotcheck " + command + " earlier 2>&1) | cat");
    EXPECT_EQ(read("earlier"), "of last night") << command;
    EXPECT_THAT(run(0, "ls -A").out, Not(ContainsRegex("earlier[^\n]|[^\n]earlier")));
  }
}

TEST_F(Operation, ACampaignOutwaitsAnotherReaderOfItsDatabase) {
  const std::string campaign = "slotcheck campaign run fourslot --models sc --seed 1 --jobs 1 --out night --time ";
  run(0, campaign + "100ms");
  campaign::Database database(folder() / "night/campaign.sqlite", campaign::Database::Mode::must_exist);
  database.snapshot([&] {
    database.number("SELECT count(*) FROM sqlite_master");
    run(0, "(" + campaign + "300ms; echo $? >status) >log 2>&1 & sleep 12");
  });
  EXPECT_EQ(run(0, "until [[ -s status ]]; do sleep 0.1; done; cat status").out, "0\n") << read("log");
}

TEST_F(Operation, AKnownBugThatGotNoBudgetIsUndecided) {
  run(3, "slotcheck campaign run fourslot bug-early-latest --models sc --seed 1 --runs 1 --out night");
}

TEST_F(Operation, OneTaskOfASlurmArrayCanBeRunAgainAlone) {
  const auto task = [&](const std::string& environment) {
    run(0, environment + " slotcheck campaign run fourslot --models sc --runs 20000 --jobs 1 --out night");
  };
  task("SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_COUNT=2 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_ID=0");
  run(3, "slotcheck campaign report night");
  task("SLURM_ARRAY_JOB_ID=8 SLURM_ARRAY_TASK_COUNT=1 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_ID=1");
  EXPECT_EQ(run(0, "slotcheck campaign report --json night").json()["executions"].number(), 20000);
  EXPECT_EQ(read("night/slurm-array.json"), contents_of(in_project("tests/data/v1/slurm-array.json")));
}

TEST_F(Operation, TheQuotaIsTheLeastOfAllControlGroupsAbove) {
  run(0, "mkdir -p proc/self sys/fs/cgroup/{outer/inner,cpu/old}");
  write("proc/self/cgroup", "0::/outer/inner\n");
  write("sys/fs/cgroup/outer/inner/cpu.max", "max 100000\n");
  EXPECT_EQ(cpu_quota(folder()), std::nullopt);
  write("sys/fs/cgroup/outer/cpu.max", "250000 100000\n");
  EXPECT_EQ(cpu_quota(folder()), 3);

  write("proc/self/cgroup", "4:cpu:/old\n");
  write("sys/fs/cgroup/cpu/old/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/cpu/old/cpu.cfs_quota_us", "50000\n");
  EXPECT_EQ(cpu_quota(folder()), 1);
}

}  // namespace
}  // namespace slotcheck::tests
