// The reduced search on generated programs that are rich in read-modify-writes and locks, which it must defer.
#include <gtest/gtest.h>

#include <set>

#include <slotcheck/scheduler/search/full_search.hpp>
#include <slotcheck/scheduler/search/reduced_search.hpp>

#include "two_locations.hpp"

namespace slotcheck::tests {
namespace {

/// What a thread does next depends on what it has read.
void update_at_random(TwoLocations& program, Random random, bool has_lock, std::size_t accesses) {
  using enum Update::Function;
  Word seen = 0;
  for (std::size_t made = 0; made < accesses; ++made) {
    const std::size_t at = has_lock ? 0 : (random.below(3) + seen) % 3 / 2;
    const bool locks = has_lock && random.one_in(2);
    const Order order = random.one_in(3) ? Order::seq_cst : Order::relaxed;
    const Word value = random.below(3);
    const Word kind = (random.below(6) + seen) % 6;
    if (locks) seen += program.make_odd(1);
    if (kind == 0) program.store(at, value, order);
    if (kind == 1) seen += program.load(at, order);
    if (kind > 1) seen += program.update(at, {kind < 4 ? compare : add, 1 + value % 2, value}, order).old;
    if (locks) program.make_even(1);
  }
}

struct Searched {
  /// Of the executions that finished.
  std::multiset<std::uint64_t> states;
  std::size_t dead_ends = 0;
};

/// If it `shares`, each search gives branches away as soon as it can, as if to idle workers.
Searched search_with_reduction(TwoLocations& program, Model model, bool shares = false) {
  Searched searched;
  std::set<SearchPath> known;
  for (std::vector<SearchPath> waiting(1); !waiting.empty();) {
    const SearchPath root = waiting.back();
    waiting.pop_back();
    ReducedSearch search(program.engine, root, [&](const SearchPath& path) {
      if (known.insert(path).second) waiting.push_back(path);
    });
    do {
      const bool finished = program.run(search, model, Timing::graph).ending == Ending::finished;
      search.conclude();
      if (finished) searched.states.insert(program.engine.state_key());
      searched.dead_ends += finished ? 0 : 1;
      if (shares) search.share_work();
    } while (search.advance());
  }
  return searched;
}

/// Returns the number of graphs.
std::size_t expect_each_graph_once(TwoLocations& program, std::uint64_t seed) {
  std::size_t graphs = 0;
  for (const Model model : {Model::sc, Model::x86, Model::cpp}) {
    std::set<std::uint64_t> all;
    FullSearch full([&] { return program.engine.state_key(); });
    do {
      if (program.run(full, model, Timing::graph).ending == Ending::finished) all.insert(program.engine.state_key());
    } while (full.advance());
    for (const bool shares : {false, true}) {
      EXPECT_TRUE(std::ranges::equal(search_with_reduction(program, model, shares).states, all))
          << "seed " << seed << " under " << name_of(model) << (shares ? ", shared" : "");
    }
    graphs += all.size();
  }
  return graphs;
}

constexpr std::uint64_t seeds = SLOTCHECK_IS_SLOW ? 20 : 300;

TEST(ReducedSearch, ItBuildsEachGraphOfTheFullSearchOnce) {
  std::size_t graphs = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const std::size_t threads = 3 + seed % 2;
    TwoLocations program(threads, [&](TwoLocations& self, std::size_t thread) {
      const bool is_longer = thread == seed / 2 % threads || (threads == 3 && seed % 5 < 3);
      update_at_random(self, Random(8 * seed + thread), seed % 3 == 0, is_longer ? 2 : 1);
    });
    graphs += expect_each_graph_once(program, seed);
  }
  EXPECT_GT(graphs, 10 * seeds);
}

TEST(ReducedSearch, ALoopThatSeesNothingNewButEndsKeepsAllItsBranches) {
  std::size_t graphs = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    TwoLocations program(2, [&](TwoLocations& self, std::size_t thread) {
      Random random(2 * seed + thread);
      const bool loops = thread == seed % 2;
      for (int round = 0; round < (loops ? 7 : 2); ++round) {
        const std::size_t at = random.one_in(3) ? 1 : 0;
        if (loops && !random.one_in(5)) {
          self.load(at, Order::relaxed);
        } else {
          self.store(at, random.below(2), Order::relaxed);
        }
      }
    });
    graphs += expect_each_graph_once(program, seed);
  }
  EXPECT_GT(graphs, 10 * seeds);
}

TEST(ReducedSearch, NoIncrementOfACounterWaitsInVain) {
  TwoLocations program(5, [](TwoLocations& self, std::size_t /*thread*/) {
    self.update(0, {Update::Function::add, 1}, Order::relaxed);
  });
  const Searched searched = search_with_reduction(program, Model::cpp);
  EXPECT_EQ(searched.states.size(), 5 * 4 * 3 * 2);
  EXPECT_EQ(searched.dead_ends, 0);
}

}  // namespace
}  // namespace slotcheck::tests
