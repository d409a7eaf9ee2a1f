// The engine on small programs of its own, with no register in sight.
#include <gtest/gtest.h>

#include <set>

#include <slotcheck/scheduler/schedule.hpp>
#include <slotcheck/scheduler/search/bounded_search.hpp>
#include <slotcheck/scheduler/search/full_search.hpp>

#include "two_locations.hpp"

namespace slotcheck::tests {
namespace {

void increment(TwoLocations& memory, std::size_t /*thread*/) {
  memory.store(0, memory.load(0, Order::plain) + 1, Order::plain);
}

template <class Search>
std::multiset<std::string> interleavings_of_three_increments(Search search, std::size_t most_switches = 5) {
  TwoLocations program(3, increment);
  std::multiset<std::string> orders;
  do {
    const Outcome& outcome = program.run(search, Model::sc);
    if (outcome.ending != Ending::finished) continue;
    std::string order;
    for (const Step& step : program.engine.trace()) order += std::to_string(index(step.thread));
    if (context_switches(schedule_of(program.engine.trace(), outcome)) <= most_switches) orders.insert(order);
  } while (search.advance());
  return orders;
}

TEST(Engine, TheFullSearchGivesEachInterleavingOnce) {
  const auto orders = interleavings_of_three_increments(FullSearch());
  EXPECT_EQ(orders.size(), 90);  // 6! / (2! 2! 2!)
  EXPECT_EQ(std::set(orders.begin(), orders.end()).size(), 90);
}

TEST(Engine, TheBoundedSearchGivesJustThoseWithinItsBounds) {
  for (std::size_t switches = 0; switches <= 5; ++switches) {
    EXPECT_EQ(interleavings_of_three_increments(BoundedSearch({switches, 6})),
              interleavings_of_three_increments(FullSearch(), switches));
  }
  EXPECT_EQ(interleavings_of_three_increments(BoundedSearch({2, 6})).size(), 6);
  EXPECT_TRUE(interleavings_of_three_increments(BoundedSearch({5, 5})).empty());
}

TEST(Engine, EveryStrategyFindsALostUpdateAndItsRace) {
  TwoLocations program(2, increment);
  for (const StrategyKind kind : all_strategies) {
    std::set<Word> totals;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      EXPECT_TRUE(program.run(seed, Model::sc, kind).race);
      totals.insert(program.final_value(0));
    }
    EXPECT_EQ(totals, (std::set<Word>{1, 2})) << name_of(kind);
  }
}

TEST(Engine, AfterAThreadFinishesAnyOtherMayRun) {
  TwoLocations program(3, [](TwoLocations& memory, std::size_t thread) { memory.store(0, thread, Order::relaxed); });
  for (const StrategyKind kind : all_strategies) {
    std::set<std::pair<ThreadId, ThreadId>> orders;
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      program.run(seed, Model::sc, kind);
      orders.emplace(program.engine.trace()[0].thread, program.engine.trace()[1].thread);
    }
    EXPECT_EQ(orders.size(), 6) << name_of(kind);
  }
}

TEST(Engine, ALockKeepsAnyNumberOfThreadsApart) {
  constexpr std::size_t threads = 70;
  TwoLocations program(threads, [](TwoLocations& memory, std::size_t thread) {
    memory.lock(1).lock();
    increment(memory, thread);
    memory.lock(1).unlock();
  });
  for (const Model model : all_models) {
    for (std::uint64_t seed = 0; seed < 4; ++seed) {
      const Outcome& outcome = program.run(seed, model);
      EXPECT_EQ(outcome.ending, Ending::finished) << name_of(model);
      EXPECT_FALSE(outcome.race);
      EXPECT_EQ(program.final_value(0), threads);
    }
  }
}

TEST(Engine, LocksTakenInOppositeOrdersCanDeadlock) {
  TwoLocations program(2, [](TwoLocations& memory, std::size_t thread) {
    memory.lock(thread).lock();
    memory.lock(1 - thread).lock();
    memory.lock(0).unlock();
    memory.lock(1).unlock();
  });
  std::set<Ending> endings;
  for (std::uint64_t seed = 0; seed < 200; ++seed) endings.insert(program.run(seed, Model::cpp).ending);
  EXPECT_EQ(endings, (std::set{Ending::finished, Ending::deadlock}));
}

TEST(Engine, OnlyASpinThatCannotEndReachesTheStepLimit) {
  for (const Word awaited : {1, 2}) {
    TwoLocations program(2, [&](TwoLocations& memory, std::size_t thread) {
      if (thread == 1) memory.store(0, 1, Order::relaxed);
      while (thread == 0 && memory.load(0, Order::relaxed) != awaited) {
      }
    });
    for (const Model model : all_models) {
      for (std::uint64_t seed = 0; seed < 20; ++seed)
        EXPECT_EQ(program.run(seed, model).ending, awaited == 1 ? Ending::finished : Ending::step_limit);
    }
  }
}

/// Untraced executions take short cuts, which must change nothing.
TEST(Engine, RandomProgramsRunTheSameWithoutATrace) {
  std::uint64_t seed = 0;
  std::vector<Word> results;
  TwoLocations program(3, [&](TwoLocations& memory, std::size_t thread) {
    Random random(3 * seed + thread);
    for (int step = 0; step < 6; ++step) results.push_back(memory.access_at_random(random));
  });
  for (const Model model : all_models) {
    const auto summary = [&](bool keeps_trace) {
      program.keeps_trace = keeps_trace;
      results.clear();
      const bool has_race = program.run(seed, model).race.has_value();
      // Under `sc` only a traced execution finds every overlap.
      return std::tuple(results, program.final_value(0), program.final_value(1), program.engine.behaviour(),
                        has_race && model != Model::sc);
    };
    for (seed = 0; seed < 3000; ++seed) ASSERT_EQ(summary(false), summary(true)) << name_of(model) << " " << seed;
  }
}

TEST(Engine, RecordedChoicesRepeatAnExecution) {
  TwoLocations program(3, [](TwoLocations& memory, std::size_t thread) {
    for (std::size_t round = 0; round < 3; ++round)
      memory.store((thread + round) % 2, memory.load(round % 2, Order::relaxed) + thread + 1, Order::relaxed);
  });
  for (const Model model : all_models) {
    for (std::uint64_t seed = 0; seed < 100; ++seed) {
      const Outcome& outcome = program.run(seed, model);
      const Schedule schedule = schedule_of(program.engine.trace(), outcome);
      const std::uint64_t behaviour = program.engine.behaviour();
      Replay replay(schedule);
      program.run(replay, model);
      EXPECT_EQ(replay.first_misfit(), std::nullopt);
      EXPECT_EQ(program.engine.behaviour(), behaviour);
    }
  }
}

}  // namespace
}  // namespace slotcheck::tests
