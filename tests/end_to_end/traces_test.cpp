// How a failure is told: names from the debug information, the cause, folding, the debugger, and after `stress`.
#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Traces = CommandTest;

const std::string named_program = " " + in_project("tests/programs/names.cpp");
const std::string mailbox = " " + in_project("docs/examples/mailbox.cpp");

TEST_F(Traces, LocationsAndValuesHaveTheNamesOfTheSource) {
  SLOTCHECK_NEEDS(has_program("g++") && has_program("clang++"), "both GCC and Clang");
  for (const std::string compiler : {"g++", "clang++"}) {
    const std::string trace = run(1, "CXX=" + compiler + " slotcheck fuzz --seed 1 --verbose" + named_program).out;
    for (const char* step : {"lock queue.lock ", "store queue.cells[1].turn = -2 (seq_cst)", "cells[2].phase = busy",
                             "store Node#2.weight = 1.5", "store Node#1.next = &Node#2", "#1[3] = 7",
                             "store visits = 1", "store is_done = true", "names.cpp:34 in append, from 50"})
      EXPECT_THAT(trace, HasSubstr(step)) << compiler;
  }
}

TEST_F(Traces, AnObjectsAccessInsideALibraryFunctionHasTheUsersLine) {
  write("log.cpp", R"(#include <vector>
#include <slotcheck/slotcheck.hpp>
struct Log {
  void add(int value) { lines.push_back(value); }
  std::vector<int> lines;
};
const auto logged = slotcheck::object<Log>("log").operation("add", &Log::add);
)");
  const JsonValue result = run(1, "slotcheck fuzz --seed 1 --json log.cpp -- -fno-inline").json();
  EXPECT_THAT(result["explanation"].text, HasSubstr(" at log.cpp:4"));
}

TEST_F(Traces, WithoutDebugInformationTheyHaveOffsetsAndAHint) {
  const Printed printed = run(1, "slotcheck fuzz --seed 1" + named_program + " -- -g0");
  EXPECT_THAT(printed.out, ContainsRegex("store queue\\+[0-9]+ = "));
  EXPECT_THAT(printed.err, HasSubstr("-g"));
}

TEST_F(Traces, TheCauseNamesTwoAccessesAndTheMissingOrder) {
  for (const std::string model : {"arm", "cpp"}) {
    const JsonValue result = run(1, "slotcheck fuzz --seed 1 --json --model " + model + mailbox).json();
    EXPECT_THAT(result["explanation"].text + result["cause"].text,
                testing::AllOf(HasSubstr("mailbox.cpp:10"), HasSubstr("mailbox.cpp:14"),
                               HasSubstr("at mailbox.cpp:11, change the store from relaxed to release")));
  }
  const std::string lost_update = run(1, "slotcheck fuzz --seed 1 " + in_project("docs/examples/tickets.cpp")).out;
  EXPECT_THAT(lost_update, ContainsRegex("store to next_ .* comes between .* the fault is in the logic"));
  EXPECT_THAT(lost_update, Not(HasSubstr("misses"))) << "a plain interleaving shows it";
}

TEST_F(Traces, AFailureAmongThousandsOfStepsFitsOneScreen) {
  write("long.cpp", R"(#include <atomic>
#include <cassert>
#include <thread>
std::atomic<int> work, data, flag;
void toil() { for (int round = 0; round < 1000; ++round) ++work; }
int main() {
  std::thread writer([] { toil(); data.store(1, std::memory_order_relaxed); flag.store(1, std::memory_order_relaxed); });
  toil();
  while (flag.load(std::memory_order_acquire) == 0) std::this_thread::yield();
  assert(data.load(std::memory_order_relaxed) == 1);
  writer.join();
})");
  const std::string folded = run(1, "slotcheck fuzz --seed 1 long.cpp").out;
  EXPECT_LT(split(folded, '\n').size(), 45);
  for (const char* step : {"store data = 1", "store flag = 1", "load flag = 1", "load data = 0"})
    EXPECT_THAT(folded, HasSubstr(step));
  EXPECT_GT(split(run(1, "slotcheck fuzz --seed 1 --verbose long.cpp").out, '\n').size(), 2000);
}

TEST_F(Traces, TheDebuggerStopsAtAStepInTheUsersFrame) {
  SLOTCHECK_NEEDS(has_program("gdb") && attempt("gdb --batch -ex run true | grep 'exited normally'").status == 0,
                  "a gdb that can run programs");
  const JsonValue failure = run(1, "slotcheck fuzz --seed 1 --json" + named_program).json();
  const std::string replay = "slotcheck replay " + failure["token"].text + named_program + " --break-at ";
  std::size_t stops = 0;
  for (const JsonValue& step : failure["trace"].items) {
    const std::string location = step["location"].text;
    if (location != "Node#2.weight" && location != "queue.cells[1].turn") continue;
    EXPECT_THAT(attempt("echo kill | " + replay + step["step"].text).out,
                ContainsRegex("names.cpp:" + step["line"].text + "\n.*// The line of a"));
    ++stops;
  }
  EXPECT_EQ(stops, 2);
  expect_refusal(replay + "9999", "--break-at");
}

TEST_F(Traces, AFailureOnRealThreadsGetsASimulatedOneOrSaysThatThereIsNone) {
  const JsonValue real = run(1, "slotcheck stress --json --runs 3" + named_program).json();
  run(1, "slotcheck replay " + real["simulated"]["token"].text + named_program);
  EXPECT_THAT(run(1, "slotcheck stress --runs 3" + named_program).out,
              ContainsRegex("on real threads.*The same violation, simulated.*store is_done = true.*To see it again"));
  write("hooks.c", "int main(void) {\n#ifndef SLOTCHECK_INSTRUMENTED\n  return 1;\n#endif\n}\n");
  EXPECT_THAT(run(1, "slotcheck stress --runs 3 hooks.c").out, HasSubstr("did not find this violation"));
}

}  // namespace
}  // namespace slotcheck::tests
