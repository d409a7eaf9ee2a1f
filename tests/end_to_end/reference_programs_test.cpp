// The programs of tests/data/programs get the verdicts that are listed there.
#include <set>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

std::vector<JsonValue> expected_verdicts() {
  return JsonValue::parse_lines(contents_of(in_project("tests/data/programs/expected.jsonl")));
}

std::set<std::string> reference_files() {
  std::set<std::string> files;
  for (const JsonValue& line : expected_verdicts()) files.insert(line["file"].text);
  return files;
}

class ReferenceProgram : public CommandTest, public testing::WithParamInterface<std::string> {
 protected:
  static std::vector<JsonValue> lines() {
    std::vector<JsonValue> all = expected_verdicts();
    std::erase_if(all, [](const JsonValue& line) { return line["file"].text != GetParam(); });
    return all;
  }
  static std::string sources_of(const JsonValue& line) {
    std::string text = " " + in_project("tests/data/programs/" + GetParam()) + " --";
    for (const std::string& flag : line["flags"].names()) text += " " + flag;
    return text;
  }
  [[nodiscard]] JsonValue expect_verdict(const std::string& command, const JsonValue& line,
                                         const std::string& model) const {
    JsonValue result = run(line["verdict"].text == "pass" ? 0 : 1,
                           "slotcheck " + command + " --json --jobs 1 --model " + model + sources_of(line))
                           .json();
    EXPECT_EQ(result["warnings"].text, "[]");
    if (result.has("token")) run(1, "slotcheck replay " + result["token"].text + sources_of(line));
    return result;
  }
};

TEST_P(ReferenceProgram, GetsItsVerdictsFromFuzz) {
  for (const JsonValue& line : lines()) {
    Names models{line["model"].text};
    if (line["flags"].items.empty() && models.front() == "sc") models = {"sc", "x86", "arm", "arm-rcpc", "arm-llsc"};
    for (const std::string& model : models)
      EXPECT_LE(expect_verdict("fuzz --seed 1 --runs 5000", line, model)["executions"].number(), 5000);
  }
}

TEST_P(ReferenceProgram, GetsItsVerdictsFromExplore) {
  SLOTCHECK_NEEDS(std::getenv("SLOTCHECK_LONG_TESTS") != nullptr,
                  "SLOTCHECK_LONG_TESTS=1, and two minutes for all programs");
  for (const JsonValue& line : lines()) {
    // Under sc a weaker order changes nothing, so that search would only repeat the one of the unchanged program.
    if (line["model"].text == "sc" && sources_of(line).find(" -DMO") != std::string::npos) continue;
    const JsonValue result = expect_verdict("explore", line, line["model"].text);
    if (line.has("spin_loops") && line["spin_loops"].text == "false") {
      EXPECT_EQ(result["complete_executions"].text, line["executions"].text) << sources_of(line);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(All, ReferenceProgram, testing::ValuesIn(reference_files()));

}  // namespace
}  // namespace slotcheck::tests
