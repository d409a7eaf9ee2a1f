// Code and files on which a wrong verdict is easy to reach.
#include <fnmatch.h>

#include <algorithm>

#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

std::string fault(const std::string& file) { return in_project("tests/data/faults/" + file); }

std::vector<Names> rows_of(const std::string& text, char separator) {
  std::vector<Names> rows;
  for (const auto& line : split(text, '\n')) {
    if (line.empty() || line.front() == '#') continue;
    const auto cells = split(line, separator);
    rows.emplace_back(cells.begin(), cells.end());
  }
  return rows;
}

class Faults : public CommandTest {
 protected:
  static std::string fuzz_traits(const std::string& name, const std::string& options = "") {
    return "slotcheck fuzz --seed 1 --runs 3000 --jobs 1 " + options + " --name " + name + " " +
           in_project("tests/programs/traits.cpp");
  }

  /// `row` is one of expected.tsv.
  void expect_result_of_source(const Names& row) const {
    const std::string program = "CXX=" + row[1] + " slotcheck ";
    const std::string source = " --json " + fault(row[0]) + (row[2] == "-" ? "" : " -- " + row[2]);
    const Printed printed = attempt(program + "fuzz --name" + row[3].substr(row[3].find(' ')) + source);
    expect_result(printed, row[4]);
    if (printed.status == 1) run(1, program + "replay " + printed.json()["token"].text + source);
  }

  static void expect_result(const Printed& printed, const std::string& result) {
    if (result != "fail-or-warn") {
      EXPECT_EQ(printed.status, result == "pass" ? 0 : result == "fail" ? 1 : 2) << printed.out << printed.err;
    } else if (printed.status != 1) {
      EXPECT_THAT(printed.json()["warnings"].items, Not(testing::IsEmpty()));
    }
  }
};

TEST_F(Faults, RegistersAndHistoriesGetTheirRightResults) {
  SLOTCHECK_NEEDS(has_program("clang++") && attempt("grep -q avx2 /proc/cpuinfo").status == 0, "Clang, and AVX2");
  for (const Names& row : rows_of(contents_of(fault("expected.tsv")), '\t')) {
    SCOPED_TRACE(row[0]);
    row[1] == "-" ? expect_result(attempt("slotcheck check --json " + fault(row[0])), row[4])
                  : expect_result_of_source(row);
  }
}

TEST_F(Faults, FilesGetTheirRightResults) {
  for (Names& row : rows_of(contents_of(fault("files/expected.tsv")), '\t')) {
    const std::string arguments = row[1].replace(row[1].find("FILE"), 4, fault("files/" + row[0]));
    EXPECT_THAT(run(std::stoi(row[2]), "slotcheck " + arguments).out, HasSubstr(row[3] == "-" ? "" : row[3]));
  }
}

TEST_F(Faults, EveryFunctionForStringsAndThreadsIsHookedOrHarmless) {
  write("all.c",
        "#include <string.h>\n#include <strings.h>\n#include <pthread.h>\n#include <threads.h>\n"
        "#include <semaphore.h>\n");
  const std::vector<Names> declared = rows_of(run(0, R"(gcc -D_GNU_SOURCE -fsyntax-only -aux-info all.txt all.c &&
                grep -E '/(string|strings|pthread|threads|semaphore)\.h:' all.txt |
                sed -E 's/^[^(]*[ *]([a-z_0-9]+) \(.*/\1/')")
                                                  .out,
                                              ' ');
  ASSERT_GT(declared.size(), 200);
  const std::string symbols = run(0, "nm --defined-only " SLOTCHECK_PROGRAM).out;
  const auto defines = [&](const std::string& name) { return symbols.find(' ' + name + '\n') != std::string::npos; };
  Names harmless;
  for (const Names& row : rows_of(contents_of(in_project("scheduler/runtime/hooks/harmless_functions.txt")), ' '))
    harmless.insert(harmless.end(), row.begin(), row.end());
  for (const Names& row : declared) {
    const bool is_harmless = std::any_of(harmless.begin(), harmless.end(), [&](const std::string& pattern) {
      return fnmatch(pattern.c_str(), row[0].c_str(), 0) == 0;
    });
    EXPECT_TRUE(is_harmless || defines("__wrap_" + row[0]) || defines(row[0])) << row[0];
  }
}

TEST_F(Faults, TraitsAllowWhatTheyNameAndNoMore) {
  run(0, fuzz_traits("two-words-or-more"));
  run(0, fuzz_traits("any-size"));
  run(1, fuzz_traits("lost-tail"));
  run(1, fuzz_traits("lagging", "--model sc"));
  run(0, fuzz_traits("lagging-by-design", "--model sc"));
  run(1, fuzz_traits("seqlock-racy", "--model sc"));
  run(0, fuzz_traits("seqlock-racy", "--model sc --property integrity,freshness"));
  run(0, fuzz_traits("seqlock-racy-by-design", "--model sc"));
  EXPECT_THAT(run(1, fuzz_traits("seqlock-racy-by-design", "--model arm")).out, HasSubstr("integrity"));
}

TEST_F(Faults, StepsOnLocalVariablesDoNotCountAgainstAWaitFreeRegister) {
  run(0, fuzz_traits("wait-free-with-a-thread", "--model sc"));
}

TEST_F(Faults, ClangsCopyToAStackIsNoStepAfterAContextSwitch) {
  SLOTCHECK_NEEDS(has_program("clang++"), "Clang");
  run(0, "CXX=clang++ slotcheck fuzz --seed 1 --runs 3000 --jobs 1 --name plain-fourslot " +
             in_project("tests/package/plain_registers.cpp"));
}

TEST_F(Faults, TheRightThingIsBlamed) {
  EXPECT_THAT(run(1, fuzz_traits("inventive")).out, testing::AllOf(HasSubstr("never written"), Not(HasSubstr("torn"))));
  EXPECT_THAT(run(1, fuzz_traits("release-load")).out,
              ContainsRegex("release.*traits.cpp:[0-9]+|traits.cpp:[0-9]+.*release"));
  const Printed shared = run(1, "slotcheck fuzz --seed 1 " + fault("outside-atomic-shared-ptr.cpp"));
  EXPECT_THAT(shared.out, HasSubstr("shared_ptr_atomic.h"));
  EXPECT_EQ(shared.err, "");
}

TEST_F(Faults, APassStatesTheLargestSizesAndTheyGrowWithTheBudget) {
  const auto most_writes = [&](const std::string& runs) {
    return run(0, "slotcheck fuzz fourslot --model sc --seed 1 --json --runs " + runs)
        .json()["largest"]["writes"]
        .number();
  };
  EXPECT_GT(most_writes("300000"), 4 * most_writes("300"));
}

TEST_F(Faults, ABranchForOneProcessorIsWarnedOfUnderAnothersModel) {
  write("branch.c", "int main(void) {\n#if defined __x86_64__\n  return 0;\n#else\n  return 1 - 1;\n#endif\n}\n");
  const std::string other = run(0, "uname -m").out == "x86_64\n" ? "arm" : "x86";
  EXPECT_THAT(run(0, "slotcheck fuzz --runs 1 branch.c --model " + other).err, HasSubstr("branch.c:2"));
  EXPECT_EQ(run(0, "slotcheck fuzz --runs 1 branch.c --model sc").err, "");
}

TEST_F(Faults, ALockInAssemblyMakesAFailureUnknown) {
  SLOTCHECK_NEEDS(run(0, "uname -m").out == "x86_64\n", "x86-64");
  write("lock.cpp", R"(#include <thread>
int taken, count;
void add() {
  for (int old = 1; old != 0;) asm volatile("xchg %0, %1" : "+r"(old), "+m"(taken) : : "memory");
  ++count;
  int zero = 0;
  asm volatile("xchg %0, %1" : "+r"(zero), "+m"(taken) : : "memory");
}
int main() {
  std::jthread other(add);
  add();
}
)");
  const Printed printed = attempt("slotcheck fuzz --seed 1 --runs 100 lock.cpp");
  EXPECT_THAT(printed.status, testing::AnyOf(2, 3));
  EXPECT_THAT(printed.out + printed.err, ContainsRegex("assembly.*lock.cpp:[47]"));
}

TEST_F(Faults, WarningsSurviveStripping) {
  const std::string fuzz = "slotcheck fuzz --seed 1 --runs 1000 " + fault("unseen-no-sanitize.cpp");
  for (const char* flags : {" -- -s", " -- -Wl,-O1,--strip-all -Xlinker -x"})
    EXPECT_THAT(attempt(fuzz + flags).err, HasSubstr("without instrumentation"));
}

}  // namespace
}  // namespace slotcheck::tests
