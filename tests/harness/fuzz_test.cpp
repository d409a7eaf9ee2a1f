// The verdicts of random executions, and the failures that they hand over.
#include <gmock/gmock.h>

#include <slotcheck/harness/analysis/fuzz.hpp>
#include <slotcheck/harness/analysis/fuzzer.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>

namespace slotcheck::tests {
namespace {

FuzzOutcome fuzz_for(const std::string& name, const Rules& rules, std::uint64_t runs, const Sizes& sizes = {}) {
  return fuzz(find_scenario(name), {rules, sizes, StrategyKind::portfolio, 1, {runs, {}}, 1});
}

RegisterWorkload workload_of(const Reproducer& failure) { return RegisterWorkload::unpack(failure.workload).value(); }

TEST(Fuzz, EachBugFailsInExactlyItsCellsAndShrinksToTheirSizes) {
  constexpr std::array properties{Property::race, Property::integrity, Property::coherence, Property::freshness};
  const std::map<std::string, std::string> fewest_operations{
      {"bug-early-index", "1x1 1x1 2x2 2x1 "}, {"bug-early-latest", "- - 2x2 2x2 "},
      {"bug-no-latest", "- - - 1x2 "},         {"bug-same-pair", "2x1 2x1 2x2 - "},
      {"bug-same-index", "1x1 1x1 - - "},      {"bug-pair-from-latest", "4x1 4x1 2x2 - "},
      {"bug-late-announce", "2x1 2x1 2x2 - "}, {"bug-no-announce", "2x1 2x1 2x2 - "},
      {"bug-reread-latest", "3x1 3x1 3x2 - "}};
  for (const auto& [name, expected] : fewest_operations) {
    std::string found;
    for (const Property property : properties) {
      const std::optional<Reproducer> failure = fuzz_for(name, {Model::sc, {property}}, 80'000).failure;
      found += failure ? std::to_string(workload_of(*failure).writes) + "x" +
                             std::to_string(workload_of(*failure).reads) + " "
                       : "- ";
      if (!failure) continue;
      const std::string token = token_of(*failure);
      EXPECT_LE(token.size(), 120);
      EXPECT_THAT(tell(find_scenario(name), parse_token(token)).violations.names(),
                  testing::ElementsAre(name_of(property)));
    }
    EXPECT_EQ(found, expected) << name;
  }
}

TEST(Fuzz, EverySeedShrinksToTheFewestContextSwitches) {
  // Under sc a read tears only if one operation interrupts the other. Store buffers need no interruption.
  for (const auto& [name, model, fewest] :
       {std::tuple("bug-same-pair", Model::sc, 2), std::tuple("fourslot-acqrel", Model::x86, 1)}) {
    for (std::uint64_t seed = 0; seed < 20'000; seed += 1000) {
      const FuzzOutcome outcome =
          fuzz(find_scenario(name), {{model, {Property::integrity}}, {}, StrategyKind::portfolio, seed, {}, 1});
      EXPECT_EQ(context_switches(outcome.failure.value().schedule), fewest) << name << " " << seed;
    }
  }
}

TEST(Fuzz, TheNamedVariantsGetTheirVerdictsInEachModel) {
  const std::map<std::string, std::string> failing_models{{"fourslot", ""},
                                                          {"fourslot-acqrel", "x86 arm-rcpc cpp "},
                                                          {"fourslot-relaxed", "x86 arm arm-rcpc cpp arm-llsc "},
                                                          {"fourslot-minimal", ""},
                                                          {"fourslot-fenced", ""},
                                                          {"fourslot:sssrsss", "arm arm-rcpc cpp arm-llsc "},
                                                          {"triple-buffer", ""},
                                                          {"triple-buffer-relacq", "arm arm-rcpc cpp arm-llsc "},
                                                          {"seqlock", ""},
                                                          {"seqlock-unfenced", "arm arm-rcpc cpp arm-llsc "},
                                                          {"mutex", ""},
                                                          {"double-buffer", "sc x86 arm arm-rcpc cpp arm-llsc "}};
  for (const auto& [name, expected] : failing_models) {
    std::string found;
    for (const Model model : all_models) {
      if (fuzz_for(name, {model, {}}, 5000).failure) found += std::string(name_of(model)) + " ";
    }
    EXPECT_EQ(found, expected) << name;
  }
}

TEST(Fuzz, ASeqCstLoadNeedNotReadTheNewestStore) {
  EXPECT_TRUE(fuzz_for("fourslot:sssrsss", {Model::cpp, {Property::coherence}}, 20'000).failure);
  EXPECT_FALSE(fuzz_for("fourslot:sssrsss", {Model::cpp, {Property::race}}, 20'000).failure);
}

TEST(Fuzz, StalenessByTheClockIsCountedButFailsOnlyOnRequest) {
  const FuzzOutcome lenient = fuzz_for("fourslot-minimal", {Model::x86, {}}, 5000);
  EXPECT_FALSE(lenient.failure);
  EXPECT_GT(lenient.late_executions, 0);
  EXPECT_EQ(fuzz_for("fourslot-minimal", {Model::x86, {}, true}, 5000).failure.value().property, Property::realtime);
  EXPECT_FALSE(fuzz_for("fourslot", {Model::x86, {}, true}, 5000).failure);
}

TEST(Fuzz, SeveralReadersAndWriters) {
  for (const Model model : all_models) {
    EXPECT_FALSE(fuzz_for("mutex", {model, {}}, 1000, {3, 2, {}, {}, {}}).failure);
    EXPECT_FALSE(fuzz_for("seqlock", {model, {}}, 1000, {1, 3, {}, {}, {}}).failure);
  }
  EXPECT_TRUE(fuzz_for("seqlock-unfenced", {Model::arm, {}}, 1000, {1, 3, {}, {}, {}}).failure);
}

TEST(Fuzz, TheLargestValueTearsAndShrinks) {
  EXPECT_FALSE(fuzz_for("fourslot", {}, 200, {{}, {}, {}, {}, 64}).failure);
  EXPECT_EQ(
      workload_of(
          fuzz_for("bug-same-index", {Model::sc, {Property::integrity}}, 200, {{}, {}, {}, {}, 64}).failure.value())
          .words,
      2);
  EXPECT_FALSE(fuzz_for("bug-same-index", {Model::sc, {Property::integrity}}, 2000, {{}, {}, {}, {}, 1}).failure);
}

TEST(Fuzz, ThePortfolioFindsTheDeepBugs) {
  for (const char* name : {"deep-seqlock-wrap", "deep-seqlock-impatient", "deep-ring-lap"}) {
    Fuzzer fuzzer(find_scenario(name), {Model::sc, {}}, {}, StrategyKind::portfolio);
    std::uint64_t seed = 0;
    while (seed < 1'000'000 && fuzzer.run(seed).empty()) ++seed;
    EXPECT_LT(seed, 1'000'000) << name;
  }
}

/// Untraced executions take short cuts, which must change nothing.
TEST(Fuzz, TracingDoesNotChangeAnExecution) {
  for (const char* name : {"fourslot", "fourslot-relaxed", "fourslot-fenced", "bug-same-pair", "triple-buffer-relacq",
                           "seqlock-unfenced", "mutex"}) {
    for (const Model model : all_models) {
      Fuzzer fuzzer(find_scenario(name), {model, {}}, {}, StrategyKind::portfolio);
      const auto summary = [&](std::uint64_t seed, Tracing tracing) {
        const PropertySet broken = fuzzer.run(seed, tracing);
        return std::tuple(broken.names(), fuzzer.simulation().outcome().steps,
                          fuzzer.simulation().engine().behaviour());
      };
      for (std::uint64_t seed = 0; seed < 400; ++seed)
        ASSERT_EQ(summary(seed, Tracing::off), summary(seed, Tracing::on))
            << name << " " << name_of(model) << " " << seed;
    }
  }
}

TEST(Fuzz, SwitchingAtConflictsRepeatsItselfLeast) {
  const auto behaviours = [](StrategyKind strategy) {
    return fuzz(find_scenario("fourslot"), {{Model::sc, {}}, {1, 1, 5, 5, 2}, strategy, 1, {29'142, {}}, 1}).behaviours;
  };
  const std::uint64_t most = behaviours(StrategyKind::conflicts);
  for (const StrategyKind other : {StrategyKind::random, StrategyKind::pct, StrategyKind::bursty})
    EXPECT_GT(most, behaviours(other) * 3 / 2) << name_of(other);
}

TEST(Fuzz, PartialOrderSamplingHitsANarrowWindowMostOften) {
  const auto failures = [](StrategyKind strategy) {
    Fuzzer fuzzer(find_scenario("bug-late-announce"), {Model::sc, {}}, {}, strategy);
    int count = 0;
    for (std::uint64_t seed = 0; seed < 5000; ++seed) count += fuzzer.run(seed).empty() ? 0 : 1;
    return count;
  };
  const int most = failures(StrategyKind::pos);
  for (const StrategyKind other : {StrategyKind::random, StrategyKind::pct, StrategyKind::bursty})
    EXPECT_GT(most, 2 * failures(other)) << name_of(other);
}

}  // namespace
}  // namespace slotcheck::tests
