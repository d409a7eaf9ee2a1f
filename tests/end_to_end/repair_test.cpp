// `repair`, and `weaken` on code with many sites.
#include <regex>

#include <slotcheck/harness/support/text.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using Repair = CommandTest;

/// Each repair as its changes, in the form LINE:FROM:TO with spaces between.
Names repairs_in(const JsonValue& result) {
  Names repairs;
  for (const JsonValue& repair : result["repairs"].items) {
    std::string& text = repairs.emplace_back();
    for (const JsonValue& change : repair.items)
      text += (text.empty() ? "" : " ") + change["line"].text + ":" + change["from"].text + ":" + change["to"].text;
  }
  return repairs;
}

TEST_F(Repair, EveryMutantIsOfferedAnOrderNoStrongerThanItsOwn) {
  std::size_t mutants = 0;
  for (const JsonValue& line : JsonValue::parse_lines(contents_of(in_project("tests/data/programs/expected.jsonl")))) {
    const Names flags = line["flags"].names();
    if (line["verdict"].text != "fail" || line["model"].text != "cpp" || flags.size() != 1 ||
        !flags[0].starts_with("-DMO"))
      continue;
    const std::string file = in_project("tests/data/programs/" + line["file"].text);
    const std::string macro = flags[0].substr(2, flags[0].find('=') - 2);
    const std::string source = contents_of(file);
    std::smatch original;
    ASSERT_TRUE(std::regex_search(source, original, std::regex("#define " + macro + " memory_order_(\\w+)")));
    // The other tests search these programs to the end.
    const JsonValue result =
        run(0, "slotcheck repair --json --model cpp --runs 500 " + file + " -- " + flags[0]).json();
    const auto restores = [&](const JsonValue& repair) {
      const std::string to = repair.items.front()["to"].text;
      return repair.items.size() == 1 && repair.items.front()["source"].text.find(macro) != std::string::npos &&
             (to == original[1] || original[1] == "seq_cst" || (original[1] == "acq_rel" && to != "seq_cst"));
    };
    EXPECT_TRUE(std::ranges::any_of(result["repairs"].items, restores))
        << file << " " << flags[0] << result["repairs"].text;
    ++mutants;
  }
  EXPECT_GE(mutants, 60);
}

TEST_F(Repair, ASeqlockIsOfferedOneReleaseFence) {
  const JsonValue result = run(0, "slotcheck repair seqlock-unfenced --json").json();
  EXPECT_THAT(repairs_in(result), testing::ElementsAre(testing::EndsWith(":null:release")));
  EXPECT_EQ(result["repairs"].items.at(0).items.at(0)["site"].text, "w-open");
  EXPECT_EQ(result["checks"].items.at(0)["complete"].text, "true");
}

TEST_F(Repair, AFenceIsAddedWhereNoOrderIsEnough) {
  write("seqlock.cpp", R"(#include <atomic>
#include <slotcheck/slotcheck.hpp>
template <class T> struct Seqlock {
  explicit Seqlock(const T& first) : data(first) {}
  void write(const T& value) {
    count.store(++written, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
    data = value;
    count.store(++written, std::memory_order_release);
  }
  T read() {
    for (;;) {
      const int before = count.load(std::memory_order_acquire);
      const T value = data;
      FENCE;
      if (count.load(std::memory_order_relaxed) == before && before % 2 == 0) return value;
    }
  }
  std::atomic<int> count{0};
  int written = 0;
  T data;
};
SLOTCHECK_REGISTER("seqlock", Seqlock, slotcheck::may_race, slotcheck::at_most_words(2));
)");
  const std::string repair = "slotcheck repair --json --model arm --writes 2 --reads 1 seqlock.cpp -- ";
  EXPECT_EQ(repairs_in(run(0, repair + "-DFENCE=").json()), Names{"15:null:acquire"});
  EXPECT_EQ(run(0, repair + "'-DFENCE=std::atomic_thread_fence(std::memory_order_acquire)'").json()["verdict"].text,
            "pass");
}

TEST_F(Repair, ABugInTheLogicIsCalledOne) {
  EXPECT_THAT(run(0, "slotcheck repair bug-no-latest").out, HasSubstr("the bug is in the logic"));
  const JsonValue result = run(0, "slotcheck repair bug-no-latest --json").json();
  EXPECT_EQ(result["repairs"].text, "[]");
  run(1, "slotcheck replay " + result["token"].text);
}

/// Fifteen messages, each with a store and a load on lines of their own, and a fence that orders nothing.
std::string relay(const std::string& store_order, const std::string& load_order) {
  std::string sends;
  std::string receipts;
  for (int message = 0; message < 15; ++message) {
    const std::string index = "[" + std::to_string(message) + "]";
    sends += "  data" + index + " = 1; flags" + index + ".store(1, std::memory_order_" + store_order + ");\n";
    receipts +=
        "  if (!flags" + index + ".load(std::memory_order_" + load_order + ")) return; assert(data" + index + ");\n";
  }
  return "#include <atomic>\n#include <cassert>\n#include <thread>\nint data[15];\nstd::atomic<int> flags[15];\n"
         "void send() {\n" +
         sends + "  std::atomic_thread_fence(std::memory_order_seq_cst);\n}\nvoid receive() {\n" + receipts +
         "}\nint main() { std::thread sender(send); receive(); sender.join(); }\n";
}

TEST_F(Repair, ThirtySitesAreRepairedAndWeakened) {
  write("weak.cpp", relay("relaxed", "relaxed"));
  const JsonValue repaired = run(0, "slotcheck repair --json --model cpp weak.cpp").json();
  EXPECT_LE(repaired["repairs"].items.at(0).items.size(), 30);
  EXPECT_EQ(repaired["checks"].items.at(0)["complete"].text, "true");

  write("strong.cpp", relay("seq_cst", "seq_cst"));
  EXPECT_EQ(run(0, "slotcheck weaken --json --model cpp strong.cpp").json()["minimal"].names(),
            Names{std::string(15, 'a') + "r" + std::string(15, 'a')});
  EXPECT_THAT(
      run(0, "slotcheck weaken --model cpp strong.cpp").out,
      ContainsRegex("strong.cpp:7: change the store from seq_cst to release.*strong.cpp:22: remove the seq_cst fence"));
}

TEST_F(Repair, WhenTheBudgetEndsTheBestSoFarIsGiven) {
  const std::string program = " --json --model cpp --runs 100 " + in_project("tests/data/programs/treiber_stack.c");
  const JsonValue result = run(3, "slotcheck weaken" + program).json();
  EXPECT_EQ(result["minimal"].text, "[]");
  EXPECT_FALSE(result["unproved"].items.empty());
  EXPECT_EQ(run(3, "slotcheck repair" + program).json()["verdict"].text, "unknown");
}

}  // namespace
}  // namespace slotcheck::tests
