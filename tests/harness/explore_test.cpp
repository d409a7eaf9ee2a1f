// Exhaustive verdicts.
#include <gmock/gmock.h>

#include <set>

#include <slotcheck/harness/analysis/explore.hpp>
#include <slotcheck/harness/analysis/story.hpp>
#include <slotcheck/harness/analysis/weaken.hpp>
#include <slotcheck/harness/simulation/token.hpp>
#include <slotcheck/harness/subjects/catalogue.hpp>
#include <slotcheck/scheduler/search/full_search.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

namespace slotcheck::test {
namespace {

ExploreOutcome explore_square(const std::string& name, const Rules& rules, std::uint32_t operations,
                              unsigned jobs = 1) {
  return explore(find_subject(name), {rules, {1, 1, operations, operations, 2, {}, {}}, {}, {}, jobs});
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
      const Workload workload{1, 1, 2, 2, 1, {}, {}};
      Simulator simulator(find_subject(name), {model, {}});
      std::array<std::set<std::uint64_t>, 2> behaviours;
      const auto note = [&](std::set<std::uint64_t>& seen) {
        if (simulator.outcome().ending == Ending::finished) seen.insert(simulator.engine().behaviour());
      };
      FullSearch full([&] { return simulator.engine().state_key(); });
      do {
        simulator.run(workload, full, Tracing::on);
        note(behaviours[0]);
      } while (full.advance());
      ReducedSearch reduced(simulator.engine(), workload.threads());
      do {
        simulator.run(workload, reduced, Tracing::off, Timing::graph);
        reduced.conclude();
        note(behaviours[1]);
      } while (reduced.advance());
      EXPECT_GT(behaviours[0].size(), 3);
      EXPECT_TRUE(behaviours[0] == behaviours[1])
          << name << " " << name_of(model) << ": " << behaviours[0].size() << " against " << behaviours[1].size();
    }
  }
}

TEST(Explore, ItFindsWhatNeedsAClockOrAHandOff) {
  for (const Model model : all_models) {
    const ExploreOutcome outcome = explore_square("bug-no-latest", {model, {}}, 2);
    EXPECT_THAT(tell(find_subject("bug-no-latest"), outcome.failure.value()).violations.names(),
                testing::ElementsAre("freshness"));
  }
  EXPECT_EQ(explore_square("fourslot-minimal", {Model::x86, {}, true}, 2).verdict, Verdict::fail);
  EXPECT_EQ(explore_square("fourslot", {Model::x86, {}, true}, 2).verdict, Verdict::pass);
}

TEST(Explore, TheExpectedVerdictOfEachShallowRegisterIsTheComputedOne) {
  for (const Subject& subject : all_subjects()) {
    if (!subject.is_in_default_campaign || subject.name.starts_with("deep-")) continue;
    for (const Model model : all_models) {
      const Workload workload{1, 1, 3, 2, 2, {}, {}};
      EXPECT_EQ(name_of(explore(subject, {{model, {}}, workload, {}, {}, 1}).verdict),
                name_of(subject.expected.at(static_cast<std::size_t>(model))))
          << subject.name << " " << name_of(model);
    }
  }
}

std::vector<std::string> minimal_orders(const std::string& name, const std::vector<Model>& models) {
  std::vector<std::string> letters;
  for (const MinimalAssignment& minimal : weaken(find_subject(name), models, {}).minimal) {
    letters.push_back(minimal.letters);
    std::set<std::size_t> explained;
    for (const MinimalAssignment::Obstacle& obstacle : minimal.obstacles) {
      const Reproducer reproducer = parse_token(obstacle.failure.token);
      EXPECT_FALSE(tell(find_subject(reproducer.subject), reproducer).violations.empty());
      explained.insert(obstacle.site);
    }
    EXPECT_EQ(explained.size() + std::count(minimal.letters.begin(), minimal.letters.end(), 'r'),
              minimal.letters.size());
  }
  return letters;
}

TEST(Weaken, ItFindsEveryMinimalAssignmentAndATokenForEachSiteThatMustStay) {
  using testing::ElementsAre;
  EXPECT_THAT(minimal_orders("fourslot", {Model::cpp}), ElementsAre("srsaass"));
  EXPECT_THAT(minimal_orders("fourslot-relaxed", {Model::x86}), ElementsAre("rrrsrsr", "rrsrrsr"));
  EXPECT_THAT(minimal_orders("fourslot", {Model::x86, Model::arm}), ElementsAre("arasrsa", "arsarsa"));
  EXPECT_THAT(minimal_orders("triple-buffer-relacq", {Model::cpp}), ElementsAre("brb"));
  EXPECT_THAT(minimal_orders("bug-same-index", {Model::cpp}), ElementsAre());
}

}  // namespace
}  // namespace slotcheck::test
