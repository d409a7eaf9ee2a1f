#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Compare = CommandTest;

TEST_F(Compare, WithNoArgumentsItShowsTheNamedVariantsAndTokensThatReplay) {
  const std::vector<JsonValue> cells = run(0, "slotcheck compare --json").json_lines();
  std::string verdicts;
  for (const JsonValue& cell : cells) {
    verdicts += cell["verdict"].text.front();
    if (cell["verdict"].text != "fail") continue;
    EXPECT_EQ(run(1, "slotcheck replay --json " + cell["token"].text).json()["violations"].text,
              cell["violations"].text);
  }
  EXPECT_EQ(verdicts,
            "ppppp"
            "pfpff"
            "pffff"
            "ppppp"
            "ppppp");
  EXPECT_THAT(run(0, "slotcheck compare fourslot-acqrel --models arm,x86 --markdown").out,
              ContainsRegex("\\| fourslot-acqrel +\\| FAIL integrity +\\| pass 3x3 +\\|"));
}

TEST_F(Compare, AllOrdersGivesTheKnownCounts) {
  std::map<std::string, int> passes;
  for (const JsonValue& cell : run(0, "slotcheck compare --all-orders --writes 2 --reads 2 --json").json_lines())
    passes[cell["model"].text] += cell["verdict"].text == "pass" ? 1 : 0;
  EXPECT_EQ(passes,
            (std::map<std::string, int>{{"sc", 2187}, {"x86", 405}, {"arm", 288}, {"arm-rcpc", 72}, {"cpp", 12}}));
}

TEST_F(Compare, TheCountsTellUnfinishedCellsFromFailures) {
  EXPECT_THAT(run(3, "slotcheck compare --all-orders --model sc --runs 1").out,
              HasSubstr("sc: 0 of 2,187 pass; 2,187 unknown."));
}

/// A measurement as another machine would save it.
std::string saved_measurement(const std::string& subject, bool is_emulated) {
  return R"({"slotcheck_compare":1,"impl":")" + subject +
         R"(","model":"native","verdict":"fail","violations":["integrity"],"explanation":"","operations":2000,)"
         R"("reads":1000,"bad_reads":4,"seed":"1","method":"measured","architecture":"aarch64","emulated":)" +
         (is_emulated ? "true" : "false") +
         R"(,"processor":"a test's own","compiler":"GCC","flags":"-O2"})"
         "\n";
}

TEST_F(Compare, ResultsOfSeveralMachinesMergeAndKeepTheirLabels) {
  run(0, "slotcheck compare fourslot --models x86,arm --native --time 20ms --save here");
  write("arm", saved_measurement("fourslot-relaxed", false));
  write("qemu", saved_measurement("fourslot-relaxed", true));
  const Printed merged = run(0, "slotcheck compare --merge here arm qemu");
  EXPECT_THAT(merged.out, ContainsRegex("\\[1\\] .*\\[2\\] aarch64, real hardware +\\[3\\] aarch64, emulat"));
  EXPECT_THAT(merged.out, ContainsRegex("fourslot +pass 3x3 +pass 3x3 +pass .* ns"));
  EXPECT_THAT(merged.out, HasSubstr("FAIL integrity 1 in 250"));
  EXPECT_THAT(merged.out + merged.err, Not(HasSubstr("CONTRADICTED")));
}

TEST_F(Compare, HardwareThatContradictsItsModelRaisesAnAlarm) {
  write("arm", saved_measurement("fourslot", false));
  const Printed printed = attempt("slotcheck compare fourslot --models arm,arm-rcpc --merge arm");
  EXPECT_THAT(printed.out + printed.err, HasSubstr("MODEL CONTRADICTED: fourslot broke integrity"));
  write("qemu", saved_measurement("fourslot", true));
  EXPECT_THAT(run(0, "slotcheck compare fourslot --models arm,arm-rcpc --merge qemu").out,
              Not(HasSubstr("CONTRADICTED")));
}

TEST_F(Compare, APassForOnePropertyStaysMarkedAndRaisesNoAlarm) {
  run(0,
      "slotcheck compare fourslot-relaxed --models arm,arm-rcpc --property progress --writes 2 --reads 1 --save "
      "partial");
  write("arm", saved_measurement("fourslot-relaxed", false));
  const Printed merged = run(0, "slotcheck compare --merge partial arm");
  EXPECT_THAT(merged.out, ContainsRegex("fourslot-relaxed +pass 2x1 \\(progress only\\)"));
  EXPECT_THAT(merged.out + merged.err, Not(HasSubstr("CONTRADICTED")));
}

TEST_F(Compare, ABrokenSavedFileIsRefusedWithItsLine) {
  write("cut", saved_measurement("fourslot", false) + "{\"slotcheck_compare\":1,");
  expect_refusal("slotcheck compare --merge cut", "cut:2: ");
  write("later", "{\"slotcheck_compare\":2}");
  expect_refusal("slotcheck compare --merge later", "format version 2");
}

}  // namespace
}  // namespace slotcheck::tests
