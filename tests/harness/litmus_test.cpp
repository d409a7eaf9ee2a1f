// The memory models against herd7's answers, and against answers worked out from the models' rules.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>

#include <slotcheck/harness/litmus/final_states.hpp>
#include <slotcheck/harness/litmus/interpreter.hpp>
#include <slotcheck/harness/support/errors.hpp>
#include <slotcheck/scheduler/strategies/portfolio.hpp>

#include "../support/files.hpp"
#include "../support/json_value.hpp"

namespace slotcheck::tests {
namespace {

using litmus::Search;
using States = std::set<std::string>;

States states_of(const litmus::Test& test, Model model, Search search) {
  States states;
  for (const auto& [state, meets_condition] : litmus::final_states(test, model, search).states) states.insert(state);
  return states;
}

/// Visits every `stride`th program of the suite.
void for_each_in_suite(const std::string& name, std::size_t stride,
                       const std::function<void(const litmus::Test&, const JsonValue&)>& visit) {
  const std::string folder = in_project("tests/data/" + name + "/");
  const std::vector<JsonValue> suite = JsonValue::parse_lines(contents_of(folder + "expected.jsonl"));
  ASSERT_GE(suite.size(), 150);
  for (std::size_t at = 0; at < suite.size(); at += stride) {
    const std::string file = folder + suite[at]["name"].text + ".litmus";
    SCOPED_TRACE(file);
    visit(litmus::parse(contents_of(file), file), suite[at]);
  }
}

void hold_against_herd7(const std::string& suite, Search search) {
  for_each_in_suite(suite, 1, [&](const litmus::Test& test, const JsonValue& expected) {
    for (const Model model : all_models) {
      if (!expected["states"].has(name_of(model))) continue;
      const Names allowed = expected["states"][name_of(model)].names();
      States wanted(allowed.begin(), allowed.end());
      if (search == Search::full && expected["load_buffering_states"].has(name_of(model))) {
        for (const std::string& state : expected["load_buffering_states"][name_of(model)].names()) wanted.erase(state);
      }
      EXPECT_EQ(states_of(test, model, search), wanted) << name_of(model);
    }
  });
}

TEST(Litmus, TheFullSearchGivesHerd7sStatesSaveLoadBuffering) { hold_against_herd7("litmus", Search::full); }
TEST(Litmus, TheReducedSearchGivesHerd7sStates) {
  hold_against_herd7("litmus", Search::reduced);
  hold_against_herd7("litmus-hard", Search::reduced);
}

TEST(Litmus, RandomChoicesReachTheSameStates) {
  for_each_in_suite("litmus", 7, [](const litmus::Test& test, const JsonValue& /*expected*/) {
    Engine engine;
    Portfolio portfolio;
    litmus::Interpreter interpreter(test);
    const auto threads = static_cast<std::uint32_t>(test.threads.size());
    const ProgramShape shape{threads, static_cast<StepCount>(test.accesses / threads + 1), threads, 1};
    for (const Model model : all_models) {
      const States wanted = states_of(test, model, Search::full);
      States reached;
      for (std::uint64_t seed = 0; seed < 200 || (reached.size() < wanted.size() && seed < 1'000'000); ++seed) {
        engine.run(interpreter, portfolio.begin(StrategyKind::portfolio, Random(seed), shape), {model});
        reached.insert(interpreter.final_state(engine).value().text);
      }
      EXPECT_EQ(reached, wanted) << name_of(model);
    }
  });
}

litmus::Test program_of(const std::vector<std::string>& threads, const std::string& ending) {
  std::string text = "C own\n{ [x] = 0; [y] = 0; [z] = 0; }\n";
  for (std::size_t at = 0; at < threads.size(); ++at)
    text += "P" + std::to_string(at) + " (atomic_int* x, atomic_int* y, int* z) {\n" + threads[at] + "\n}\n";
  return litmus::parse(text + ending, "own.litmus");
}

std::string load(const std::string& target, const std::string& location, const std::string& order) {
  return "int " + target + " = atomic_load_explicit(" + location + ", memory_order_" + order + ");";
}
std::string store(const std::string& location, const std::string& value, const std::string& order) {
  return "atomic_store_explicit(" + location + ", " + value + ", memory_order_" + order + ");";
}
/// `target` tells whether it succeeded, and `target` with "e" before it holds what was seen.
std::string cas(const std::string& strength, const std::string& target, const std::string& location,
                const std::string& from, const std::string& to, const std::string& order,
                const std::string& failure_order = "relaxed") {
  return "int e" + target + " = " + from + "; int " + target + " = atomic_compare_exchange_" + strength + "_explicit(" +
         location + ", &e" + target + ", " + to + ", memory_order_" + order + ", memory_order_" + failure_order + ");";
}

/// The models that allow the condition, and a note if `cpp` finds a race.
std::string models_allowing(const std::vector<std::string>& threads, const std::string& condition) {
  const litmus::Test test = program_of(threads, "exists (" + condition + ")");
  std::string names;
  bool has_race = false;
  for (const Model model : all_models) {
    const litmus::FinalStates result = litmus::final_states(test, model, Search::reduced);
    if (!is_arm(model)) {
      EXPECT_EQ(result.states, litmus::final_states(test, model, Search::full).states);
    }
    if (result.observation() != "Never") names += std::string(name_of(model)) + " ";
    has_race |= result.has_race;
  }
  return has_race ? names + "race" : names;
}

const std::string every_model = "sc x86 arm arm-rcpc cpp arm-llsc ";
const std::string weak_models = "arm arm-rcpc cpp arm-llsc ";

TEST(Litmus, ExactlyOneStrongCasWinsButWeakOnesMayAllFail) {
  const auto both = [](const std::string& strength) {
    return std::vector{cas(strength, "a", "x", "0", "1", "relaxed"), cas(strength, "a", "x", "0", "2", "relaxed")};
  };
  EXPECT_EQ(models_allowing(both("strong"), "0:a=1 /\\ 1:a=1 \\/ 0:a=0 /\\ 1:a=0"), "");
  EXPECT_EQ(models_allowing(both("strong"), "0:a=0 /\\ 0:ea=2 /\\ x=2"), every_model);
  EXPECT_EQ(models_allowing(both("weak"), "0:a=1 /\\ 1:a=1"), "");
  EXPECT_EQ(models_allowing(both("weak"), "0:a=0 /\\ 1:a=0 /\\ x=0"), every_model);
}

TEST(Litmus, AFailedCasAcquiresOnHardwareIfEitherOrderDoes) {
  const std::string publish = store("y", "1", "relaxed") + store("x", "1", "release");
  const auto receive = [](const std::string& order, const std::string& failure_order) {
    return cas("strong", "a", "x", "7", "8", order, failure_order) + load("b", "y", "relaxed");
  };
  EXPECT_EQ(models_allowing({publish, receive("relaxed", "relaxed")}, "1:ea=1 /\\ 1:b=0"), weak_models);
  EXPECT_EQ(models_allowing({publish, receive("acquire", "acquire")}, "1:ea=1 /\\ 1:b=0"), "");
  EXPECT_EQ(models_allowing({publish, receive("acquire", "relaxed")}, "1:ea=1 /\\ 1:b=0"), "cpp ");
}

TEST(Litmus, OnX86EvenAFailedCasDrainsTheStoreBuffer) {
  const auto side = [](const std::string& own, const std::string& others) {
    return store(own, "1", "relaxed") + cas("strong", "a", others, "7", "8", "relaxed");
  };
  EXPECT_EQ(models_allowing({side("x", "y"), side("y", "x")}, "0:ea=0 /\\ 1:ea=0"), weak_models);
}

TEST(Litmus, PlainAccessesRaceUnderCppAndAreReorderedOnHardware) {
  const auto pass_message = [](const std::string& release, const std::string& acquire) {
    return models_allowing(
        {"*z = 1;" + store("x", "1", release), load("a", "x", acquire) + "int b = 2; if (a == 1) { b = *z; }"},
        "1:b=0");
  };
  EXPECT_EQ(pass_message("release", "acquire"), "");
  EXPECT_EQ(pass_message("relaxed", "acquire"), weak_models + "race");
  EXPECT_EQ(pass_message("release", "relaxed"), weak_models + "race");
  EXPECT_EQ(models_allowing({"*z = 1;" + load("a", "x", "relaxed"), store("x", "1", "seq_cst") + "int b = *z;"},
                            "0:a=0 /\\ 1:b=0"),
            "x86 " + weak_models + "race");
}

TEST(Litmus, OnlyAReadModifyWriteContinuesAReleaseSequence) {
  const auto after = [](const std::string& continuation) {
    return models_allowing({store("y", "1", "relaxed") + store("x", "1", "release") + continuation,
                            load("a", "x", "acquire") + load("b", "y", "relaxed")},
                           "1:a=2 /\\ 1:b=0");
  };
  EXPECT_EQ(after("int c = atomic_fetch_add_explicit(x, 1, memory_order_relaxed);"), "");
  EXPECT_EQ(after(store("x", "2", "relaxed")), "cpp ");
}

TEST(Litmus, AReleaseSequenceGoesOnThroughSeveralUpdatesOfTheReader) {
  EXPECT_EQ(models_allowing({store("y", "1", "relaxed") + store("x", "1", "release"),
                             "int c = atomic_fetch_add_explicit(x, 2, memory_order_relaxed);"
                             "int d = atomic_fetch_add_explicit(x, 2, memory_order_relaxed);" +
                                 load("a", "x", "acquire") + load("b", "y", "relaxed")},
                            "1:c=1 /\\ 1:b=0"),
            "");
}

std::string random_thread(Random& random, std::uint32_t length, std::string& observed, std::size_t thread) {
  const auto any = [&](const std::vector<std::string>& words) {
    return words[random.below(static_cast<std::uint32_t>(words.size()))];
  };
  std::string text;
  for (std::uint32_t at = 0; at < length; ++at) {
    const std::string target = "r" + std::to_string(at);
    const std::string value = std::to_string(1 + random.below(2));
    const std::string location = any({"x", "y"});
    const std::string order = any({"relaxed", "acquire", "release", "acq_rel", "seq_cst"});
    const std::string load_order = any({"relaxed", "acquire", "seq_cst"});
    const std::string store_order = any({"relaxed", "release", "seq_cst"});
    const std::string strength = any({"strong", "weak"});
    const std::string statement = any(
        {load(target, location, load_order), load(target, location, load_order), store(location, value, store_order),
         store(location, value, store_order), cas(strength, target, location, "0", value, order, load_order),
         fmt::format("int {} = atomic_fetch_or_explicit({}, 4, memory_order_{});", target, location, order),
         "atomic_thread_fence(memory_order_" + order + ");", "*z = " + value + ";", "int " + target + " = *z;"});
    if (statement.starts_with("int")) observed += std::to_string(thread) + ":" + target + "; ";
    text += statement;
  }
  return text;
}

TEST(Litmus, OnRandomProgramsTheSearchesAgreeAndTheModelsNest) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    Random random(seed);
    std::string observed;
    std::vector<std::string> threads(2 + seed % 2);
    for (std::size_t at = 0; at < threads.size(); ++at)
      threads[at] = random_thread(random, seed % 2 == 0 ? 4 : 2, observed, at);
    SCOPED_TRACE(testing::PrintToString(threads));
    const litmus::Test test = program_of(threads, "locations [" + observed + "x; y; z;]");
    std::map<Model, States> states;
    for (const Model model : all_models) {
      states[model] = states_of(test, model, Search::full);
      const States reduced = states_of(test, model, Search::reduced);
      // Only the reduced search has load buffering.
      ASSERT_TRUE(is_arm(model) ? std::ranges::includes(reduced, states[model]) : reduced == states[model])
          << name_of(model);
    }
    using enum Model;
    for (const auto& [stronger, weaker] :
         {std::pair{sc, x86}, {x86, cpp}, {sc, arm}, {arm, arm_rcpc}, {arm_rcpc, cpp}, {sc, arm_llsc}, {arm_llsc, cpp}})
      ASSERT_THAT(states[weaker], testing::IsSupersetOf(states[stronger]))
          << name_of(stronger) << " " << name_of(weaker);
  }
}

TEST(Litmus, ElseCommentsInitialValuesAndQuantifiers) {
  const auto holds = [](const std::string& clause) {
    const litmus::Test test =
        litmus::parse("C forms\n(* A comment. *)\n{ x = 5; }\nP0 (atomic_int* x, atomic_int* y) {  // Another.\n" +
                          load("a", "x", "relaxed") + "if (a == 5) { *y = 1; } else { *y = 2; } /* A third. */ }\n" +
                          "P1 (atomic_int* x) { atomic_store(x, 6); }\n" + clause,
                      "forms.litmus");
    return litmus::final_states(test, Model::cpp, Search::full).satisfies(test.quantifier);
  };
  EXPECT_TRUE(holds("exists (0:a=5 /\\ y=1)"));
  EXPECT_FALSE(holds("exists (0:a=5 /\\ y=2)"));
  EXPECT_TRUE(holds("~exists (0:a=0)"));
  EXPECT_TRUE(holds("forall (y=1 \\/ 0:a=6)"));
  EXPECT_FALSE(holds("forall (y=1)"));
}

TEST(Litmus, UnsupportedSyntaxGetsFileLineAndCause) {
  for (const auto& [statement, cause] :
       std::vector<std::pair<std::string, std::string>>{{"for (;;) {}", "for"},
                                                        {load("a", "w", "relaxed"), "w"},
                                                        {load("a", "x", "lazy"), "memory_order_lazy"},
                                                        {store("x", "unset", "relaxed"), "unset"}}) {
    EXPECT_THAT([&text = statement] { program_of({text}, "locations [x;]"); },
                testing::ThrowsMessage<Error>(testing::ContainsRegex("^own.litmus:4: .*" + cause)));
  }
}

}  // namespace
}  // namespace slotcheck::tests
