// Exhaustive verdicts.
#include <gmock/gmock.h>

#include <set>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/tell.hpp>
#include <slotcheck/harness/analysis/weaken.hpp>
#include <slotcheck/harness/registers/register_simulation.hpp>
#include <slotcheck/harness/scenario/catalogue.hpp>
#include <slotcheck/harness/scenario/token.hpp>
#include <slotcheck/scheduler/search/full_search.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck::tests {
namespace {

ExploreOutcome explore_square(const std::string& name, const Rules& rules, std::uint32_t operations,
                              unsigned jobs = 1) {
  return explore(find_scenario(name),
                 {rules, RegisterWorkload{1, 1, operations, operations, 2, {}, {}}.packed(), {}, {}, jobs});
}

TEST(Explore, ItVisitsAsManyExecutionsAsGenMcCountsOnAnyNumberOfCores) {
  for (const Model model : {Model::sc, Model::cpp}) {
    for (const auto& [operations, count] : {std::pair{3, 290}, {4, 2876}, {5, 29'142}}) {
      for (const unsigned jobs : {1, 3}) {
        const ExploreOutcome outcome = explore_square("fourslot", {model, {}}, operations, jobs);
        EXPECT_EQ(outcome.verdict, Verdict::pass);
        EXPECT_EQ(outcome.executions - outcome.dead_ends, count);
        EXPECT_LE(outcome.executions, 2 * count);
      }
    }
  }
}

TEST(Explore, TheReductionLosesNoBehaviour) {
  for (const char* name :
       {"fourslot", "fourslot-acqrel", "fourslot-fenced", "bug-late-announce", "triple-buffer-relacq", "mutex"}) {
    for (const Model model : all_models) {
      const Workload workload = RegisterWorkload{1, 1, 2, 2, 1, {}, {}}.packed();
      RegisterSimulation simulation(as_register(find_scenario(name), "test"), {model, {}});
      std::array<std::set<std::uint64_t>, 2> behaviours;
      const auto note = [&](std::set<std::uint64_t>& seen) {
        if (simulation.outcome().ending == Ending::finished) seen.insert(simulation.engine().behaviour());
      };
      FullSearch full([&] { return simulation.engine().state_key(); });
      do {
        simulation.run(workload, full, Tracing::on);
        note(behaviours[0]);
      } while (full.advance());
      ReducedSearch reduced(simulation.engine());
      do {
        simulation.run(workload, reduced, Tracing::off, Timing::graph);
        reduced.conclude();
        note(behaviours[1]);
      } while (reduced.advance());
      EXPECT_GT(behaviours[0].size(), 3);
      // The full search has no load buffering.
      EXPECT_TRUE(is_arm(model) ? std::ranges::includes(behaviours[1], behaviours[0]) : behaviours[0] == behaviours[1])
          << name << " " << name_of(model) << ": " << behaviours[0].size() << " against " << behaviours[1].size();
    }
  }
}

TEST(Explore, WorkersFindTheSameLateLoadsAsOneSearch) {
  const auto count = [](unsigned jobs) {
    const Workload workload = RegisterWorkload{1, 1, 2, 2, 3, {}, {}}.packed();
    return explore(find_scenario("fourslot-relaxed"), {{Model::arm, {Property::crash}}, workload, {}, {}, jobs})
        .executions;
  };
  const std::uint64_t alone = count(1);
  EXPECT_GT(alone, 20'000) << "or no worker is started";
  EXPECT_EQ(count(3), alone);
}

TEST(Explore, ItFindsWhatNeedsAClockOrAHandOff) {
  for (const Model model : all_models) {
    const ExploreOutcome outcome = explore_square("bug-no-latest", {model, {}}, 2);
    EXPECT_THAT(tell(find_scenario("bug-no-latest"), outcome.failure.value()).violations.names(),
                testing::ElementsAre("freshness"));
  }
  EXPECT_EQ(explore_square("fourslot-minimal", {Model::x86, {}, true}, 2).verdict, Verdict::fail);
  EXPECT_EQ(explore_square("fourslot", {Model::x86, {}, true}, 2).verdict, Verdict::pass);
}

TEST(Explore, TheExpectedVerdictOfEachShallowRegisterIsTheComputedOne) {
  for (const ScenarioPtr& listed : all_scenarios()) {
    const Scenario& subject = *listed;
    if (!subject.info.is_in_default_campaign || subject.info.name.starts_with("deep-")) continue;
    for (const Model model : all_models) {
      const Workload workload = RegisterWorkload{1, 1, 3, 2, 2, {}, {}}.packed();
      EXPECT_EQ(name_of(explore(subject, {{model, {}}, workload, {}, {}, 1}).verdict),
                name_of(subject.info.expected.at(static_cast<std::size_t>(model))))
          << subject.info.name << " " << name_of(model);
    }
  }
}

std::vector<std::string> minimal_orders(const std::string& name, const std::vector<Model>& models) {
  std::vector<std::string> letters;
  for (const MinimalAssignment& minimal : weaken(find_scenario(name), models, {}).minimal) {
    letters.push_back(minimal.letters);
    std::set<std::size_t> explained;
    for (const MinimalAssignment::Obstacle& obstacle : minimal.obstacles) {
      const Reproducer reproducer = parse_token(obstacle.failure.token);
      EXPECT_FALSE(tell(find_scenario(reproducer.scenario), reproducer).violations.empty());
      explained.insert(obstacle.site);
    }
    EXPECT_EQ(explained.size() + std::count(minimal.letters.begin(), minimal.letters.end(), 'r'),
              minimal.letters.size());
  }
  std::ranges::sort(letters);
  return letters;
}

TEST(Weaken, ItFindsEveryMinimalAssignmentAndATokenForEachSiteThatMustStay) {
  using testing::ElementsAre;
  EXPECT_THAT(minimal_orders("fourslot", {Model::cpp}), ElementsAre("srsaass"));
  EXPECT_THAT(minimal_orders("fourslot-relaxed", {Model::x86}), ElementsAre("rrrsrsr", "rrsrrsr"));
  EXPECT_THAT(minimal_orders("fourslot", {Model::x86, Model::arm}), ElementsAre("arasrsa", "arsarsa"));
  EXPECT_THAT(minimal_orders("triple-buffer-relacq", {Model::cpp}), ElementsAre("brb"));
  for (const Model model : {Model::arm, Model::arm_rcpc, Model::arm_llsc})
    EXPECT_THAT(minimal_orders("triple-buffer", {model}), testing::Each(testing::MatchesRegex("..[lb]")));
  EXPECT_THAT(minimal_orders("bug-same-index", {Model::cpp}), ElementsAre());
}

}  // namespace
}  // namespace slotcheck::tests
