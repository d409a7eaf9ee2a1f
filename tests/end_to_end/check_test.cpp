#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

class CheckCommand : public CommandTest {
 protected:
  /// Checks the files of the folder's expected.tsv, or only those with that specification in the third column.
  void expect_listed_verdicts(const std::string& folder, const std::string& specification = "") const {
    std::map<std::string, std::string> expected;
    std::string arguments = specification.empty() ? "" : " --spec " + specification;
    for (const std::string& line : split(contents_of(folder + "/expected.tsv"), '\n')) {
      const Names cells = split(line, '\t');
      if (line.empty() || (!specification.empty() && cells.at(2) != specification)) continue;
      expected[cells.at(0)] = cells.at(1) == "yes" ? "pass" : "fail";
      arguments += " " + shell_quoted(cells[0]);
    }
    std::map<std::string, std::string> found;
    for (const JsonValue& result :
         run(1, "cd " + shell_quoted(folder) + " && slotcheck check --json" + arguments).json_lines()) {
      found[result["file"].text] = result["verdict"].text;
      if (!specification.empty() && result["verdict"].text == "fail") {
        EXPECT_THAT(result["witness"].items.size(), testing::AllOf(testing::Ge(1), testing::Le(16)));
      }
    }
    EXPECT_EQ(found, expected);
  }
};

const std::string stale_history = R"({"initial":0}
{"process":0,"op":"write","value":3,"call":10,"return":20}

{"process":1,"op":"read","value":0,"call":21,"return":25}
)";

TEST_F(CheckCommand, AFailureHasItsLinesASentenceAndALevel) {
  write("stale", stale_history);
  const JsonValue result = run(1, "slotcheck check --json - <stale").json();
  EXPECT_EQ(result["violations"].names(), Names{"freshness"});
  EXPECT_EQ(result["witness"].text, "[2,4]");
  EXPECT_EQ(result["operations"].number(), 2);
  EXPECT_THAT(run(1, "slotcheck check stale").out, ContainsRegex("line 4.*line 2.*not even safe"));
}

TEST_F(CheckCommand, LookingForOnePropertyGivesNoFalsePass) {
  write("one", stale_history);
  run(1, "slotcheck check one --property linearisability");
  EXPECT_THAT(run(0, "slotcheck check one --property coherence").out, HasSubstr("Only coherence was looked for."));
  write("two", stale_history + R"({"process":2,"op":"write","value":4,"call":30,"return":40})");
  run(1, "slotcheck check two --property linearisability");
  EXPECT_THAT(run(3, "slotcheck check two --property freshness").out, HasSubstr("not linearisable"));
  run(0, "slotcheck check two --property integrity");
}

TEST_F(CheckCommand, OneBadFileHidesNoOther) {
  write("stale", stale_history);
  write("cut", stale_history.substr(0, 40));
  write("good", stale_history.substr(0, stale_history.rfind('{')));
  const Printed printed = run(2, "slotcheck check --json cut missing stale good");
  Names verdicts;
  for (const JsonValue& result : printed.json_lines()) verdicts.push_back(result["verdict"].text);
  EXPECT_EQ(verdicts, (Names{"unknown", "unknown", "fail", "pass"}));
  EXPECT_THAT(printed.err, ContainsRegex("cut:2: .*missing: "));
}

TEST_F(CheckCommand, ALimitGivesUnknown) {
  std::string history = "process,op,value,call,return\n";
  for (int at = 0; at < 50'000; ++at) history += "0,write,1,1,2\n";
  write("long", history);
  EXPECT_EQ(run(3, "slotcheck check --json --memory 1M long").json()["verdict"].text, "unknown");
}

TEST_F(CheckCommand, JepsenHistoriesGetTheirKnownVerdicts) {
  const char* const folder = std::getenv("SLOTCHECK_HISTORIES");
  SLOTCHECK_NEEDS(folder != nullptr, "SLOTCHECK_HISTORIES, a folder of histories with an expected.tsv");
  expect_listed_verdicts(folder);
}

TEST_F(CheckCommand, HistoriesOfObjectsGetTheirKnownVerdicts) {
  for (const char* specification : {"", "queue", "stack", "set", "counter", "mutex"})
    expect_listed_verdicts(in_project("tests/data/object-histories"), specification);
}

TEST_F(CheckCommand, KeyValueHistoriesGetTheirKnownVerdicts) {
  const char* const folder = std::getenv("SLOTCHECK_OBJECT_HISTORIES");
  SLOTCHECK_NEEDS(folder != nullptr, "SLOTCHECK_OBJECT_HISTORIES, a folder with kv/ and an expected.tsv");
  expect_listed_verdicts(folder, "kv");
}

TEST_F(CheckCommand, AQueueIsReadInEveryFormat) {
  const std::string events = R"({:process 0 :type :invoke :f :enqueue :value 1}
{:process 0 :type :ok :f :enqueue :value 1}
{:process 0 :type :invoke :f :enqueue :value 2}
{:process 0 :type :ok :f :enqueue :value 2}
{:process 1 :type :invoke :f :drain :value nil}
{:process 1 :type :ok :f :drain :value )";
  write("kept.edn", events + "[1 2]}\n");
  write("swapped.edn", events + "[2 1]}\n");
  write("swapped.csv", "process,op,value,call,return\n0,offer,1,1,2\n0,offer,2,3,4\n1,poll,2,5,6\n");
  run(0, "slotcheck check kept.edn");
  for (const std::string file : {"swapped.edn", "swapped.csv"}) {
    EXPECT_THAT(run(1, "slotcheck check --html page " + file).out,
                ContainsRegex("of a queue.*The dequeue of 2 on line"));
    EXPECT_THAT(read("page"), HasSubstr("<svg"));
  }
  expect_refusal("slotcheck check --spec mutex swapped.csv", "swapped.csv:2");
}

}  // namespace
}  // namespace slotcheck::tests
