// Load buffering in compiled code, whose dependencies must be found by running it.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include <slotcheck/harness/litmus/final_states.hpp>
#include <slotcheck/harness/support/text.hpp>
#include <slotcheck/scheduler/random.hpp>

#include "../support/command_test.hpp"

namespace slotcheck::tests {
namespace {

using States = std::set<std::string>;

/// The statements of a thread, which are valid both in a litmus test and in C++.
struct RandomThread {
  std::string as_written;
  /// Without the dependencies that a compiler may remove.
  std::string simplified;
  std::size_t registers = 0;

  void add(const std::string& statement) { add(statement, statement); }
  void add(const std::string& statement, const std::string& simple) {
    as_written += statement + "\n";
    simplified += simple + "\n";
  }
};

/// It reads one location and then writes the next, so that the threads together can form a cycle.
RandomThread random_thread(Random& random, char read, char written) {
  const auto any = [&](const std::vector<std::string>& words) {
    return words[random.below(static_cast<std::uint32_t>(words.size()))];
  };
  RandomThread thread;
  const auto load = [&](char location) {
    const std::string order = any({"relaxed", "relaxed", "relaxed", "relaxed", "acquire"});
    const std::string access = any({"load_explicit({}", "load_explicit({}", "exchange_explicit({}, 2"});
    thread.add(fmt::format("int r{} = atomic_{}, memory_order_{});", thread.registers++,
                           fmt::format(fmt::runtime(access), location), order));
  };
  load(read);
  if (random.below(3) == 0) load(random.below(2) == 0 ? read : written);
  if (random.below(8) == 0) thread.add("atomic_thread_fence(memory_order_" + any({"acquire", "release"}) + ");");

  const std::string order = any({"relaxed", "relaxed", "relaxed", "relaxed", "release"});
  const auto store = [&](const std::string& value) {
    return fmt::format("atomic_store_explicit({}, {}, memory_order_{});", written, value, order);
  };
  const std::string one = store("1");
  const std::vector<std::array<std::string, 2>> endings{{one, one},
                                                        {one, one},
                                                        {store("r0"), store("r0")},
                                                        {store("r0 + 1"), store("r0 + 1")},
                                                        {"if (r0 == 1) {" + one + "}", "if (r0 == 1) {" + one + "}"},
                                                        {"if (r0 != 0) {" + one + "}", "if (r0 != 0) {" + one + "}"},
                                                        {store("r0 - r0 + 1"), one},
                                                        {"if (r0 == 1) {" + one + "} else {" + one + "}", one}};
  const auto& [ending, simple] = endings[random.below(static_cast<std::uint32_t>(endings.size()))];
  thread.add(ending, simple);
  return thread;
}

using RandomProgram = std::vector<RandomThread>;

States interpreted(const RandomProgram& program, std::string RandomThread::*form, Model model) {
  std::string text = "C random\n{}\n";
  std::string observed;
  for (std::size_t at = 0; at < program.size(); ++at) {
    text += fmt::format("P{} (atomic_int* x, atomic_int* y, atomic_int* z) {{\n{}}}\n", at, program[at].*form);
    for (std::size_t number = 0; number < program[at].registers; ++number)
      observed += fmt::format("{}:r{}; ", at, number);
  }
  const litmus::Test test = litmus::parse(text + "locations [" + observed + "]", "random.litmus");
  States states;
  for (const auto& [state, meets_condition] : litmus::final_states(test, model, litmus::Search::reduced).states)
    states.insert(state);
  return states;
}

std::string as_named_test(const RandomProgram& program, std::size_t number) {
  std::string threads;
  std::string joins;
  std::string printing;
  for (std::size_t at = 0; at < program.size(); ++at) {
    std::string results;
    for (std::size_t index = 0; index < program[at].registers; ++index) {
      results += fmt::format("seen[{0}][{1}] = r{1};", at, index);
      printing += fmt::format(R"(printf("{0}{1}:r{2}=%d;", seen[{1}][{2}]);)", printing.empty() ? "" : " ", at, index);
    }
    threads += fmt::format("pthread_t t{}= start([] {{\n{}{}}});\n", at, program[at].as_written, results);
    joins += fmt::format("pthread_join(t{}, nullptr);", at);
  }
  return fmt::format("const auto test{0} = slotcheck::test(\"{0}\", [] {{\n{1}{2}{3}}});\n", number, threads, joins,
                     printing);
}

using LoadBuffering = CommandTest;

TEST_F(LoadBuffering, CompiledCodeReachesTheInterpretersStatesAndOthersOnlyByRemovableDependencies) {
  std::vector<RandomProgram> programs;
  std::string source = R"(
    #include <pthread.h>
    #include <atomic>
    #include <cstdio>
    #include <slotcheck/slotcheck.hpp>
    using namespace std;
    atomic<int> cells[3];
    constexpr auto *x = cells, *y = cells + 1, *z = cells + 2;
    int seen[3][2];
    pthread_t start(void (*body)()) {
      pthread_t thread;
      pthread_create(&thread, nullptr, [](void* run) -> void* { return ((void (*)())run)(), nullptr; }, (void*)body);
      return thread;
    }
  )";
  for (std::size_t seed = 0; seed < 150; ++seed) {
    Random random(seed);
    const std::size_t threads = seed % 4 == 0 ? 3 : 2;
    RandomProgram& program = programs.emplace_back();
    for (std::size_t at = 0; at < threads; ++at)
      program.push_back(random_thread(random, "xyz"[at], "xyz"[(at + 1) % threads]));
    source += as_named_test(program, seed);
  }
  write("random.cpp", source);

  std::size_t with_load_buffering = 0;
  for (const Model model : {Model::arm, Model::arm_llsc}) {
    const std::string command =
        fmt::format("slotcheck explore --json --outcomes --model {} random.cpp", name_of(model));
    for (const JsonValue& result : run(0, command).json_lines()) {
      const RandomProgram& program = programs.at(std::stoul(result["impl"].text));
      SCOPED_TRACE(as_named_test(program, 0));
      States reached;
      for (const JsonValue& outcome : result["outcomes"].items) reached.insert(outcome["output"].text);
      EXPECT_THAT(reached, testing::IsSupersetOf(interpreted(program, &RandomThread::as_written, model)));
      EXPECT_THAT(reached, testing::IsSubsetOf(interpreted(program, &RandomThread::simplified, model)));
      with_load_buffering +=
          std::ranges::includes(interpreted(program, &RandomThread::as_written, Model::cpp), reached) ? 0 : 1;
    }
  }
  EXPECT_GT(with_load_buffering, 30);
}

TEST_F(LoadBuffering, AFailureNamesBothLinesAndReplays) {
  const std::string source = " " + in_project("docs/examples/overtaken.cpp");
  run(0, "slotcheck explore --model cpp" + source);
  for (const std::string command : {"explore", "fuzz --seed 1"}) {
    const JsonValue result = run(1, "slotcheck " + command + " --json --model arm" + source).json();
    EXPECT_THAT(
        run(1, "slotcheck replay " + result["token"].text + source).out,
        ContainsRegex(
            "load at overtaken.cpp:[0-9]+ .* is overtaken by its own thread's store .* at overtaken.cpp:[0-9]+"));
  }
}

TEST_F(LoadBuffering, WeakenWithoutAModelRecommendsNothingThatFailsOnArm) {
  const std::string source = " " + in_project("docs/examples/overtaken.cpp");
  EXPECT_EQ(run(0, "slotcheck weaken --json --model cpp" + source).json()["minimal"].names(), Names{"rrrr"});
  EXPECT_THAT(run(0, "slotcheck weaken --json" + source).json()["minimal"].names(),
              testing::UnorderedElementsAre("arar", "arra", "raar", "rara"));
}

TEST_F(LoadBuffering, StoredTokensOfVersion3Replay) {
  SLOTCHECK_NEEDS(run(0, "gcc -dumpversion; uname -m").out == "12\nx86_64\n", "GCC 12 for x86-64");
  run(0, "cp " + in_project("tests/data/v3/.") + " -r .");
  for (const std::string& line : split(read("tokens-gcc-12.txt"), '\n')) {
    if (line.empty()) continue;
    EXPECT_THAT(run(1, "CXX=g++ slotcheck replay " + line).out, HasSubstr("is overtaken by"));
  }
}

}  // namespace
}  // namespace slotcheck::tests
