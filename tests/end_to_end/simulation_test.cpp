// fuzz, replay, explore, litmus, weaken and prove, as they are typed.
#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Simulation = CommandTest;

TEST_F(Simulation, AFailureIsAStoryWhoseCommandsRepeatIt) {
  const std::string story =
      run(1,
          "slotcheck fuzz fourslot-acqrel --model x86 --property integrity --seed 1 | tee out; exit ${PIPESTATUS[0]}")
          .out;
  EXPECT_THAT(story, ContainsRegex("step +writer +reader +source"));
  EXPECT_THAT(story, ContainsRegex("b-2 store r = . \\(release\\) +four_slot.hpp:[0-9]+"));
  EXPECT_THAT(story, ContainsRegex("misses .* still in the (reader|writer)'s store buffer"));
  EXPECT_THAT(story, HasSubstr("integrity: A read returns a torn value"));
  const auto steps_in = [](const std::string& text) {
    return text.substr(text.find("integrity: "), text.find("To see it again") - text.find("integrity: "));
  };
  for (const std::string label : {"To see it again", "From its seed"})
    EXPECT_EQ(steps_in(run(1, "slotcheck $(sed -n 's/^" + label + ": *[^ ]*//p' out)").out), steps_in(story));
}

TEST_F(Simulation, TheResultDoesNotDependOnTheJobs) {
  const std::string rare =
      "slotcheck fuzz bug-pair-from-latest --model sc --property integrity --seed 5 --runs 100000 --json";
  const JsonValue failure = run(1, rare + " --jobs 1").json();
  EXPECT_EQ(run(1, rare + " --jobs 3").json().text, failure.text);
  EXPECT_EQ(run(1, "slotcheck replay --json " + failure["token"].text).json()["trace"].text, failure["trace"].text);

  const std::string passing = "slotcheck fuzz fourslot --seed 5 --runs 9001 --json";
  const JsonValue pass = run(0, passing + " --jobs 1").json();
  EXPECT_EQ(pass["model"].text, "cpp");
  EXPECT_EQ(pass["executions"].number(), 9001);
  EXPECT_EQ(run(0, passing + " --jobs 3").json()["behaviours"].text, pass["behaviours"].text);
}

TEST_F(Simulation, ASavedHistoryGetsTheVerdictOfItsRun) {
  for (const std::string options : {"bug-same-index --model sc", "bug-no-latest --model arm", "fourslot:sssrsss",
                                    "triple-buffer-relacq", "fourslot-minimal --model x86 --realtime"}) {
    const JsonValue found = run(1, "slotcheck fuzz --seed 1 --json --history saved " + options).json();
    EXPECT_EQ(run(1, "slotcheck check --json saved").json()["violations"].names(), found["violations"].names())
        << options;
  }
}

TEST_F(Simulation, ALongTokenGoesToAFile) {
  const JsonValue failure =
      run(1,
          "slotcheck replay --json "
          "v1.deep-seqlock-impatient.arm.integrity.AAEBAQECAAACAAUBHAUCAQIBAgECAQIBAgECAQIBAgECAQIBAgECAQIBAgEC"
          "AQIBAgECAQIBAgECAQIBAgIC.7dddd50a")
          .json();
  EXPECT_GT(failure["token"].text.size(), 120);
  EXPECT_EQ(run(1, "slotcheck replay --json " + failure["token_file"].text).json()["token"].text,
            failure["token"].text);
}

TEST_F(Simulation, AnInterruptPrintsTheSummarySoFar) {
  // The signal waits until the program has its handler, however slow the machine.
  const Printed printed = attempt(
      "set -m; slotcheck fuzz fourslot --time 1h --json & until pgrep -P $! -f fourslot >/dev/null || "
      "[[ $(nproc) == 1 ]]; do sleep 0.05; done; sleep 0.5; kill -INT -- -$!; wait $!");
  EXPECT_EQ(printed.json()["interrupted"].text, "true");
  EXPECT_GT(printed.json()["executions"].number(), 0);
}

TEST_F(Simulation, LookingForOnePropertyGivesNoFalsePass) {
  for (const std::string command : {"fuzz --seed 1 --runs 5000", "explore"}) {
    const Printed failure = run(1, "slotcheck " + command + " bug-early-latest --property linearisability --json");
    run(1, "slotcheck replay " + failure.json()["token"].text);
    EXPECT_EQ(run(0, "slotcheck " + command + " bug-early-latest --property race --json").json()["only"].text, "race");
  }
  for (const std::string command : {"fuzz --model x86", "compare --model arm", "stress"})
    EXPECT_THAT(attempt("slotcheck " + command + " fourslot --property race --runs 1").err, HasSubstr("finds no race"));
  EXPECT_THAT(run(0, "slotcheck fuzz mutex --writers 2 --property freshness --runs 1").err,
              HasSubstr("look for linearisability"));
}

TEST_F(Simulation, AValueOfOneWordGetsAWarning) {
  for (const std::string command : {"fuzz", "explore", "compare", "weaken", "stress"})
    EXPECT_THAT(attempt("slotcheck " + command + " fourslot --words 1 --runs 1").err, HasSubstr("cannot tear"));
}

TEST_F(Simulation, OutputsAreCheckedBeforeTheRunAndReplaceNoInput) {
  expect_refusal("slotcheck fuzz fourslot --time 1h --html missing/page", "cannot write missing/page");
  expect_refusal("slotcheck fuzz fourslot-acqrel --html same --history ./same", "--html would overwrite same");
  run(1, "slotcheck fuzz fourslot-acqrel --seed 1 --history saved --html /dev/null");
  const std::string history = read("saved");
  expect_refusal("ln -s saved link && slotcheck check link --html saved", "--html would overwrite saved");
  EXPECT_EQ(read("saved"), history);
  run(0, "slotcheck campaign run fourslot --runs 100 --out night/ --html night/report.html");
  EXPECT_THAT(read("night/report.html"), HasSubstr("fourslot"));
}

TEST_F(Simulation, ExploreIsUndecidedWhenItsBudgetEnds) {
  EXPECT_EQ(run(0, "slotcheck explore fourslot --json").json()["executions"].number(), 290);
  EXPECT_EQ(run(3, "slotcheck explore fourslot --runs 100 --json").json()["verdict"].text, "unknown");
  run(1, "slotcheck replay " + run(1, "slotcheck explore fourslot-acqrel --json").json()["token"].text);
}

TEST_F(Simulation, TheInvariantsAreCheckedOnTheRealCode) {
  run(0, "slotcheck explore fourslot --model sc --invariants --writes 2 --reads 2");
  run(0, "slotcheck fuzz fourslot --model sc --invariants --runs 300 --seed 1");
  EXPECT_THAT(run(1, "slotcheck explore bug-same-index --model sc --invariants --property invariant").out,
              HasSubstr("Cond1"));
  run(0, "slotcheck explore bug-same-index --model sc --property invariant");
}

TEST_F(Simulation, ProveListsTheLemmasThatABugBreaks) {
  std::map<std::string, std::string> holds;
  for (const JsonValue& line : attempt("slotcheck prove bug-early-latest --writes 3 --reads 2 --json").json_lines()) {
    if (line.has("claim")) holds[line["claim"].text] = line["holds"].text;
  }
  EXPECT_EQ(holds["Race-freedom"], "true");
  EXPECT_EQ(holds["Coherence"], "false");
}

TEST_F(Simulation, LitmusAnswersForEachGoodFileAndNamesTheBadOne) {
  write("bad.litmus", "C bad\n{}\nP0 (atomic_int* x) {\n  for (;;) {}\n}\n");
  const Printed printed =
      run(2, "slotcheck litmus --model arm --json bad.litmus " + in_project("docs/examples/load-buffering.litmus"));
  EXPECT_THAT(printed.err, HasSubstr("bad.litmus:4: "));
  // The gap that the README states: real ARM may also give 1 to both.
  EXPECT_EQ(printed.json()["states"].names(),
            (Names{"0:r0=0; 1:r0=0;", "0:r0=0; 1:r0=1;", "0:r0=1; 1:r0=0;", "0:r0=1; 1:r0=1;"}));
}

TEST_F(Simulation, MistakesAreNamedWithTheNearestValidWord) {
  for (const auto& [arguments, cause] :
       std::vector<std::pair<std::string, std::string>>{{"fuz fourslot", "fuzz"},
                                                        {"fuzz fourslt", "fourslot"},
                                                        {"fuzz fourslot --model x68", "x86"},
                                                        {"fuzz fourslot --strategy pcd", "pct"},
                                                        {"fuzz fourslot --property tearing", "integrity"},
                                                        {"fuzz fourslot --modle sc", "--model"},
                                                        {"fuzz fourslot:sss", "seven letters"},
                                                        {"fuzz fourslot --runs -1", "--runs"},
                                                        {"fuzz fourslot --words 65", "64"},
                                                        {"fuzz fourslot --time 5", "ms"},
                                                        {"fuzz fourslot --readers 2", "reader"},
                                                        {"fuzz fourslot --invariants --model x86", "--model sc"},
                                                        {"fuzz fourslot --html no/such/folder", "no/such/folder"},
                                                        {"fuzz", "usage"},
                                                        {"replay v1.fourslot.sc.race.AAAA.00000000", "mangled"},
                                                        {"replay lost.token", "lost.token"},
                                                        {"campaign run", "--out"},
                                                        {"campaign run --out d --shard 2/2", "counts from 0"}}) {
    expect_refusal("slotcheck " + arguments, cause);
  }
}

}  // namespace
}  // namespace slotcheck::tests
