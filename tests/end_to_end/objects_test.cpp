// Objects: the built-in ones, those of tests/programs/objects.cpp, and Debian's containers.
#include <set>

#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Objects = CommandTest;

const std::string own_objects = " " + in_project("tests/programs/objects.cpp");
const std::string library_objects = " " + in_project("tests/programs/library_objects.cpp");

TEST_F(Objects, EachGetsTheVerdictInItsName) {
  for (const JsonValue& listed : run(0, "slotcheck list --json" + own_objects).json_lines()) {
    const std::string name = listed["impl"].text;
    const std::string kind = name.substr(0, name.find('-'));
    std::string command = "slotcheck fuzz --seed 1 --runs 3000 --jobs 1 --json --name " + name;
    command += own_objects;
    if (kind == "error") {
      std::string cause = name.substr(kind.size() + 1);
      std::ranges::replace(cause, '-', ' ');
      expect_refusal(command, cause);
    } else if (kind == "pass") {
      EXPECT_EQ(run(0, command).json()["warnings"].text, "[]") << name;
    } else {
      const JsonValue result = run(1, command).json();
      EXPECT_THAT(result["violations"].names(), testing::Contains(kind)) << name;
      EXPECT_EQ(run(1, "slotcheck replay --json " + result["token"].text + own_objects).json()["explanation"].text,
                result["explanation"].text);
    }
  }
}

TEST_F(Objects, ACampaignFindsWhatIsExpectedOfTheBuiltInOnes) {
  const JsonValue report =
      run(0,
          "slotcheck campaign run --json --out night --seed 1 --runs 320000 --model sc,x86,arm-rcpc,cpp "
          "ring ring-relaxed bounded-queue bounded-queue-early treiber-stack treiber-stack-aba "
          "chase-lev chase-lev-unfenced")
          .json();
  std::set<std::string> failing;
  for (const JsonValue& finding : report["findings"].items) failing.insert(finding["impl"].text);
  EXPECT_THAT(failing,
              testing::ElementsAre("bounded-queue-early", "chase-lev-unfenced", "ring-relaxed", "treiber-stack-aba"));
}

TEST_F(Objects, TheSearchingCommandsTakeThem) {
  const std::string small = " --threads 2 --operations 2";
  run(0, "slotcheck explore ring --model cpp" + small);
  run(1, "slotcheck explore ring-relaxed --model arm" + small);
  Names verdicts;
  for (const JsonValue& cell : run(0, "slotcheck compare ring-relaxed --json --model x86,cpp" + small).json_lines())
    verdicts.push_back(cell["verdict"].text);
  EXPECT_EQ(verdicts, (Names{"pass", "fail"}));
  EXPECT_EQ(run(0, "slotcheck weaken ring --json --model cpp" + small).json()["minimal"].items.size(), 1);
}

TEST_F(Objects, AFailureIsATableOfFewCallsAndCanBeSaved) {
  const Printed printed =
      run(1, "slotcheck fuzz --seed 1 --history history --html page --name linearisability-counter" + own_objects);
  EXPECT_THAT(printed.out, ContainsRegex("thread 1 +thread 2.*add\\(.*No order of the calls is legal"));
  EXPECT_THAT(read("page"), HasSubstr("<svg"));
  EXPECT_LE(run(1, "slotcheck check --json history").json()["operations"].number(), 3);
}

TEST_F(Objects, WhatVersion2StoredOpens) {
  run(0, "cp -r " + in_project("tests/data/v2/objects/.") + " .");
  EXPECT_EQ(run(1, "slotcheck check --json history.jsonl").json()["operations"].number(), 2);
  const JsonValue report = run(0, "slotcheck campaign report --json campaign").json();
  EXPECT_FALSE(report["findings"].items.empty());
  EXPECT_EQ(report["cells"].items.at(1)["proved"].text, "2 writes x 2 reads x 2 words");
  SLOTCHECK_NEEDS(run(0, "c++ -dumpversion; uname -m").out == "12\nx86_64\n", "GCC 12 for x86-64");
  run(1, "slotcheck replay gcc-12.txt tickets.cpp");
}

TEST_F(Objects, CorrectOnesPassOnRealThreads) {
  for (const std::string name : {"ring", "treiber-stack"})
    EXPECT_GT(run(0, "slotcheck stress --json --threads 2 --runs 400 " + name).json()["operations"].number(), 400);
  // The model starts from another total, so that every round fails whatever its timing.
  run(1, "slotcheck stress --keep-going --threads 2 --runs 400 --name linearisability-model" + own_objects);
}

TEST_F(Objects, AWrongSignatureGivesOneError) {
  write("wrong.cpp", R"(#include <slotcheck/slotcheck.hpp>
struct Box { void put(const char*) {} };
const auto box = slotcheck::object<Box>("box").operation("put", &Box::put);
)");
  const std::string errors = run(2, "slotcheck fuzz wrong.cpp").err;
  EXPECT_THAT(errors, ContainsRegex("error: .*slotcheck: an operation is a member function"));
  EXPECT_THAT(errors, Not(ContainsRegex(": error: .*: error: ")));
}

TEST_F(Objects, DebiansContainersKeepWhatTheyPromise) {
  const std::string fuzz = "slotcheck fuzz --seed 1 --runs 3000 --model arm-rcpc" + library_objects + " --name ";
  for (const char* name : {"boost-queue", "boost-stack", "boost-spsc", "reader-writer", "concurrent-per-producer"})
    run(0, fuzz + name);
  EXPECT_THAT(run(1, fuzz + "concurrent-strict").out, HasSubstr("As a per_producer_queue, this is accepted."));
}

TEST_F(Objects, OneWeakerOrderInACopyOfEachContainerIsCaught) {
  const auto copy_with = [&](const std::string& header, const std::string& edit) {
    run(0, "mkdir -p copy/$(dirname " + header + ") && sed " + shell_quoted(edit) + " /usr/include/" + header +
               " >copy/" + header + " && ! cmp -s {copy,/usr/include}/" + header);
  };
  SLOTCHECK_NEEDS(attempt("test -d /usr/include/boost/lockfree -a -d /usr/include/concurrentqueue").status == 0,
                  "the containers in /usr/include");
  copy_with("boost/lockfree/queue.hpp", "s/weak(next, new_tail_next)/weak(next, new_tail_next, memory_order_relaxed)/");
  copy_with("boost/lockfree/stack.hpp",
            "0,/weak(old_tos, new_tos)/s//weak(old_tos, new_tos, detail::memory_order_relaxed)/");
  copy_with("boost/lockfree/spsc_queue.hpp", "/write_index_.store(next,/s/release/relaxed/");
  copy_with("readerwriterqueue/readerwriterqueue.h",
            "/fence(memory_order_release);/{N;/tailBlock_->tail = nextBlockTail/s/release/relaxed/}");
  copy_with("concurrentqueue/concurrentqueue.h", "/tailIndex.store(newTailIndex/s/release/relaxed/");
  run(0, "cp /usr/include/readerwriterqueue/atomicops.h copy/readerwriterqueue");
  for (const std::string name :
       {"boost-queue", "boost-stack", "boost-spsc", "reader-writer", "concurrent-per-producer"})
    run(1, "slotcheck fuzz --seed 1 --runs 20000 --model arm-rcpc --name " + name + library_objects + " -- -Icopy");
}

}  // namespace
}  // namespace slotcheck::tests
