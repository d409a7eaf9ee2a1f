// Real threads. Only what every run must show is tested: a weak order's failure is up to the hardware.
#include "../support/command_test.hpp"
#include "../support/emulation.hpp"

namespace slotcheck::tests {
namespace {

using Stress = CommandTest;

TEST_F(Stress, CorrectRegistersPassAndSoDoTheirSavedHistories) {
  for (const std::string name : {"fourslot", "fourslot-minimal", "fourslot-fenced", "triple-buffer",
                                 "seqlock --readers 2", "mutex --writers 2 --readers 2"}) {
    if (is_emulated && (name == "fourslot" || name == "fourslot-minimal")) continue;
    const JsonValue result = run(0, "slotcheck stress --runs 3 --seed 1 --json --history saved " + name).json();
    EXPECT_GT(result["operations"].number(), 0);
    EXPECT_EQ(result["method"].text, is_emulated ? "emulated" : "measured");
    EXPECT_GE(run(0, "slotcheck check --json saved").json()["operations"].number(), result["operations"].number());
  }
}

TEST_F(Stress, ALogicBugFailsAndSoDoesItsSavedHistory) {
  const JsonValue result = run(1, "slotcheck stress bug-no-latest --time 60s --seed 1 --json --history saved").json();
  EXPECT_EQ(result["violations"].names(), Names{"freshness"});
  EXPECT_EQ(run(1, "slotcheck check --json saved").json()["violations"].names(), Names{"freshness"});
}

TEST_F(Stress, OneCoreGetsAWarning) {
  EXPECT_THAT(run(0, "slotcheck stress fourslot --runs 1 --jobs 1").err, HasSubstr("one core"));
}

}  // namespace
}  // namespace slotcheck::tests
