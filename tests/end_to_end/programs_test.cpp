// Sources on the command line. The programs are in tests/programs.
#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

std::string program(const std::string& file) { return " " + in_project("tests/programs/" + file); }
std::string reference(const std::string& file) { return " " + in_project("tests/data/programs/" + file); }

class ProgramCases : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  void SetUp() override { SLOTCHECK_NEEDS(has_program(GetParam()), "both GCC and Clang"); }

  static std::string slotcheck() {
    return GetParam() == "gcc" ? "CC=gcc CXX=g++ slotcheck " : "CC=clang CXX=clang++ slotcheck ";
  }

  /// The name of each test in the file begins with "ok", or with a property that it breaks.
  void expect_named_verdicts(const std::string& file, const std::string& command, const Names& left_out = {}) const {
    std::string names;
    for (const JsonValue& listed : run(0, slotcheck() + "list --json" + program(file)).json_lines()) {
      if (std::count(left_out.begin(), left_out.end(), listed["impl"].text) == 0)
        names += " --name " + listed["impl"].text;
    }
    const Printed printed = run(1, slotcheck() + command + " --jobs 1 --json" + names + program(file));
    EXPECT_EQ(printed.err, "");
    EXPECT_EQ(printed.json_lines().size(), split(names, ' ').size() / 2);
    for (const JsonValue& result : printed.json_lines()) {
      const std::string name = result["impl"].text;
      EXPECT_EQ(result["verdict"].text, name.starts_with("ok-") ? "pass" : "fail") << name;
      if (!result.has("token")) continue;
      const JsonValue replayed = run(1, slotcheck() + "replay --json " + result["token"].text + program(file)).json();
      EXPECT_THAT(replayed["violations"].names(), testing::Contains(name.substr(0, name.find('-')))) << name;
      EXPECT_EQ(replayed["explanation"].text, result["explanation"].text);
    }
  }
};

TEST_P(ProgramCases, Threads) {
  expect_named_verdicts("threads.cpp", "fuzz --seed 1 --runs 300");
  expect_named_verdicts("threads.cpp", "explore", {"ok-sixty-four-threads", "ok-long-loops-are-no-livelock"});
}

TEST_P(ProgramCases, Waiting) {
  expect_named_verdicts("waiting.cpp", "fuzz --seed 1 --runs 3000");
  expect_named_verdicts("waiting.cpp", "explore --model sc");
}

TEST_P(ProgramCases, Memory) {
  expect_named_verdicts("memory.cpp", "fuzz --seed 1 --runs 1000");
  expect_named_verdicts("memory.cpp", "explore");
  for (const std::string model : {"sc", "arm"})
    run(1, slotcheck() + "explore --name memory-local-under-a-later-frame --model " + model + program("memory.cpp"));
}

TEST_P(ProgramCases, LibrariesFromDebian) {
  expect_named_verdicts("libraries.cpp", "fuzz --seed 1 --runs 1000");
  run(0, slotcheck() + "fuzz --seed 1 --runs 1000 --jobs 1 --model arm" + program("libraries.cpp"));
}

TEST_P(ProgramCases, WhatReachesOutsideIsRefusedWithItsLine) {
  for (const JsonValue& listed : run(0, slotcheck() + "list --json" + program("refused.cpp")).json_lines()) {
    const std::string name = listed["impl"].text;
    EXPECT_THAT(run(2, slotcheck() + "fuzz --name " + shell_quoted(name) + program("refused.cpp")).err,
                ContainsRegex("at refused.cpp:[0-9]+: it uses .*" + name.substr(name.find('-') + 1)));
  }
}

TEST_P(ProgramCases, C11Threads) {
  run(0, slotcheck() + "fuzz --seed 1 --runs 2000" + program("c11_threads.c"));
  EXPECT_THAT(run(1, slotcheck() + "fuzz --seed 1" + program("c11_threads.c") + " -- -DRACE").out,
              HasSubstr("race: On count, "));
}

TEST_P(ProgramCases, EachExecutionIsAWholeLifeAndItsOutputIsKept) {
  const std::string last = "the static destructor, whose name needs the heap\n";
  for (const std::string command : {"explore", "fuzz --seed 1 --runs 200"}) {
    Names outputs;
    const JsonValue result = run(0, slotcheck() + command + " --outcomes --json" + program("whole_life.cpp")).json();
    for (const JsonValue& outcome : result["outcomes"].items) outputs.push_back(outcome["output"].text);
    EXPECT_THAT(outputs, testing::UnorderedElementsAre("1 main\nworker\n" + last, "worker\n1 main\n" + last));
  }
  const Printed failed = run(1, slotcheck() + "fuzz --seed 1" + program("whole_life.cpp") + " -- -DSTATUS=3");
  EXPECT_THAT(failed.out, HasSubstr("It printed:\n  1 main\n  10\n"));
  EXPECT_THAT(failed.out, HasSubstr("invariant: The main thread returned the exit status 3."));
  EXPECT_EQ(failed.err, "");
}

INSTANTIATE_TEST_SUITE_P(Compilers, ProgramCases, testing::Values("gcc", "clang"));

using Sources = CommandTest;

TEST_F(Sources, ThePrintedCommandsFailAgain) {
  const Printed printed = run(1, "slotcheck fuzz --seed 1 --model arm --html page" + reference("spsc_ring.c") +
                                     " -- -DMO2=memory_order_relaxed -DMO1=memory_order_relaxed");
  for (const std::string label : {"To see it again:", "From its seed:"}) {
    const std::size_t start = printed.out.find(label) + label.size();
    run(1, printed.out.substr(start, printed.out.find('\n', start) - start));
  }
  EXPECT_THAT(read("page"), HasSubstr("spsc_ring.c:"));
}

TEST_F(Sources, ANewNodeOfAContainerIsCompleteBeforeItIsLinkedAndAPassSaysThatRacesWereNotSought) {
  write("nodes.cpp", R"(#include <cassert>
#include <list>
#include <set>
#include <thread>
std::set<int> tree{1};
std::list<int> list{1};
int main() {
  std::jthread reader([] {
    for (const int key : tree) assert(key == 1 || key == 2);
    for (const int key : list) assert(key == 1 || key == 2);
  });
  tree.insert(2);
  list.push_back(2);
}
)");
  for (const std::string command : {"explore", "fuzz --seed 1 --runs 500"})
    EXPECT_THAT(run(0, "slotcheck " + command + " --model x86 nodes.cpp").out, HasSubstr("races are not looked for"));
  EXPECT_THAT(run(1, "slotcheck explore nodes.cpp").out, HasSubstr("breaks race"));
}

TEST_F(Sources, ADeadlockSaysWhoWaitsForWhatAndWhere) {
  EXPECT_THAT(run(1, "slotcheck fuzz --seed 1" + reference("lock_order.c") + " -- -DBUG1").out,
              ContainsRegex("main thread waits at lock_order.c:56 for thread . to finish; thread . waits at "
                            "lock_order.c:34 to lock mutexes.0., which thread . holds; thread . waits at "
                            "lock_order.c:35 to lock mutexes.*, which thread . holds"));
}

TEST_F(Sources, ATokenNamesItsProgram) {
  const std::string token =
      run(1, "slotcheck fuzz --seed 1 --json" + reference("peterson.c") + " -- -DBUG1").json()["token"].text;
  expect_refusal("slotcheck replay " + token + reference("tas_lock.c"),
                 "the token is for peterson, but these sources are tas_lock");
  expect_refusal("slotcheck replay " + token, "the token is for peterson; give its sources");
  expect_refusal("slotcheck replay " + token + reference("peterson.c"), "no longer fits peterson");
}

TEST_F(Sources, EveryCommandTakesAProgram) {
  const std::string counted = reference("refcount.c");
  const std::vector<JsonValue> cells = run(0, "slotcheck compare --json --models x86,arm" + reference("spsc_ring.c") +
                                                  " -- -DMO2=memory_order_relaxed -DMO1=memory_order_relaxed")
                                           .json_lines();
  ASSERT_EQ(cells.size(), 2);
  EXPECT_EQ(cells[0]["verdict"].text + cells[1]["verdict"].text, "passfail");
  EXPECT_EQ(run(0, "slotcheck weaken --json" + counted).json()["minimal"].names(), (Names{"rbrrr", "rlarr"}));
  EXPECT_EQ(run(0, "slotcheck stress --json --runs 3" + counted).json()["operations"].number(), 3);
  EXPECT_EQ(
      run(1, "slotcheck stress --json" + program("whole_life.cpp") + " -- -DSTATUS=3").json()["violations"].names(),
      Names{"invariant"});
  EXPECT_THAT(run(0, "slotcheck compare --models sc --native --time 10ms" + counted).out,
              ContainsRegex("pass [0-9]+ run"));
  expect_refusal("slotcheck fuzz --writes 2" + counted, "sets its own size");
}

TEST_F(Sources, ACampaignKeepsItsSources) {
  run(0, "cp" + reference("peterson.c") + " .");
  write("night.toml", "sources = ['peterson.c']\nflags = ['-DBUG1']\nmodels = ['sc']\n");
  const std::string findings =
      run(1, "slotcheck campaign run --config night.toml --runs 500 --seed 1 --out a --json").json()["findings"].text;
  EXPECT_EQ(run(1, "slotcheck campaign run --models sc --runs 500 --seed 1 --out b --json peterson.c -- -DBUG1")
                .json()["findings"]
                .text,
            findings);
  run(1, run(1, "slotcheck campaign report a --json").json()["findings"].items.at(0)["command"].text);
}

TEST_F(Sources, ABuildIsRedoneWhenAnythingInItChanges) {
  write("bin/counting-cc", "#!/bin/bash\n[[ $* == *' -c '* ]] && echo >>compiled\nexec cc \"$@\"\n");
  write("my dir/answer.h", "#define ANSWER 0\n");
  write("main.c", "#include \"answer.h\"\nint main(void) { return ANSWER + OFFSET; }\n");
  const std::string fuzz =
      "chmod +x bin/counting-cc && SLOTCHECK_CACHE=cache CC=counting-cc slotcheck fuzz --runs 1 main.c -- '-Imy dir' "
      "-DOFFSET=";
  run(0, fuzz + "0");
  run(0, fuzz + "0");
  EXPECT_EQ(read("compiled").size(), 1);
  run(0,
      "cp -p 'my dir/answer.h' old.h && echo '#define ANSWER 1' >'my dir/answer.h' && touch -r old.h 'my "
      "dir/answer.h'");
  run(1, fuzz + "0");
  run(0, fuzz + "-1");
  run(0, "echo >>bin/counting-cc && " + fuzz + "-1");
  EXPECT_EQ(read("compiled").size(), 4);
}

TEST_F(Sources, MistakesInThemAreExplained) {
  write("broken.c", "int main(void) { return missing; }\n");
  write("half.cpp", "int other_half(int);\nint main() { return other_half(1); }\n");
  write("other.c", "int unrelated;\n");
  expect_refusal("slotcheck fuzz broken.c", "broken.c:1:25: error:");
  expect_refusal("slotcheck fuzz half.cpp other.c", "other_half(int), which none of them defines");
  expect_refusal("slotcheck fuzz other.c", "no main");
  expect_refusal("slotcheck fuzz absent.cc", "cannot read absent.cc");
  expect_refusal("slotcheck fuzz other.c other.h", "\"other.h\" is not a source");
  expect_refusal("CC=no-such-compiler slotcheck fuzz other.c", "cannot run the compiler");
  expect_refusal("slotcheck fuzz other.c --html other.c", "would overwrite");
}

TEST_F(Sources, ALongProgramRunsAndAnEndlessOneIsRefused) {
  const std::string command =
      "slotcheck fuzz --runs 1 --model arm" + program("long_run.c") + " -- -DTHREADS=8 -DSTEPS=";
  run(0, command + "1000000");
  expect_refusal(command + "1000000000", "more than 5,000,000 steps");
}

TEST_F(Sources, StoredTokensAndCampaignsOfVersion2Open) {
  run(0, "cp -r " + in_project("tests/data/v2/.") + " . && cp" + reference("*.c*") + " .");
  const JsonValue report = run(1, "slotcheck campaign report --json campaign").json();
  EXPECT_EQ(report["executions"].number(), 500);
  EXPECT_THAT(report["findings"].items.at(0)["command"].text, HasSubstr(" peterson.c -- -DBUG1"));
  SLOTCHECK_NEEDS(run(0, "gcc -dumpversion; uname -m").out == "12\nx86_64\n", "GCC 12 for x86-64");
  run(1, "CC=gcc slotcheck campaign run --config campaign.toml --runs 500 --out campaign");
  for (const std::string& line : split(read("program-tokens-gcc-12.txt"), '\n')) {
    if (!line.empty()) run(1, "CC=gcc CXX=g++ slotcheck replay " + line);
  }
}

}  // namespace
}  // namespace slotcheck::tests
