// Every algorithm against brute force, on seeded random histories.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

#include "brute_force.hpp"

namespace slotcheck::tests {
namespace {

struct Shape {
  int writers = 1;
  bool has_unique_values = true;
  bool has_cas = false;
  bool has_pending = false;
  bool has_seq = false;
};

int draw_below(int bound) { return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, bound)); }

/// Times are small, so that ties are common. Results come from a legal order, and then a few are spoilt.
History draw_history(const Shape& shape) {
  struct Drawn {
    Operation operation;
    Time effect;
    std::int64_t seq;
  };
  const int processes = shape.writers + 1 + draw_below(2);
  std::vector<Time> clocks(processes);
  std::vector<Drawn> drawn;
  for (int left = 2 + draw_below(8), written = 0; left > 0; --left) {
    const int process = draw_below(processes);
    if (clocks[process] == never_returned) continue;
    const Time call = clocks[process] + draw_below(3);
    const Time length = draw_below(draw_below(4) == 0 ? 9 : 3);
    clocks[process] = shape.has_pending && draw_below(6) == 0 ? never_returned : call + length;
    Operation operation = Operation::read(static_cast<ProcessId>(process), {}, call, clocks[process]);
    if (process < shape.writers && draw_below(5) != 0) {
      operation.kind = shape.has_cas && draw_below(2) == 0 ? OperationKind::cas : OperationKind::write;
      operation.value = shape.has_unique_values ? ++written : draw_below(3);
      operation.expected = draw_below(3);
    }
    drawn.push_back({operation, call + draw_below(static_cast<int>(length) + 1), std::ssize(drawn)});
  }
  std::stable_sort(drawn.begin(), drawn.end(), [](const Drawn& a, const Drawn& b) { return a.effect < b.effect; });

  History history;
  history.set_initial(0);
  std::vector<Value> values{0};
  for (auto [operation, effect, seq] : drawn) {
    const bool is_spoilt = draw_below(3) == 0;
    if (operation.kind == OperationKind::read)
      operation.value = is_spoilt ? Value(draw_below(static_cast<int>(values.size()) + 1)) : values.back();
    if (operation.kind == OperationKind::cas && !operation.is_pending() &&
        (operation.expected == values.back()) == is_spoilt) {
      operation.kind = OperationKind::failed_cas;
    }
    if (operation.kind == OperationKind::write || operation.kind == OperationKind::cas)
      values.push_back(operation.value);
    history.add(operation, {shape.has_seq ? std::optional(seq) : std::nullopt, {}});
  }
  return history;
}

std::string listing_of(const History& history) {
  std::string text;
  for (const Operation& operation : history.operations()) {
    text += history.describe(operation.process) + " " + history.describe(operation) + " " +
            std::to_string(operation.call) + ".." + std::to_string(operation.ret) + '\n';
  }
  return text;
}

/// The witness, beside every operation that could have made a value. Those only add ways to order it.
History witness_with_writes(const History& history, const CheckResult& result) {
  History part;
  part.set_initial(history.initial());
  for (std::size_t at = 0; at < history.operations().size(); ++at) {
    const Operation& operation = history.operations()[at];
    const bool may_write = operation.kind == OperationKind::write || operation.kind == OperationKind::cas;
    if (may_write || std::count(result.witness.begin(), result.witness.end(), at) != 0)
      part.add(operation, history.ordering(at));
  }
  return part;
}

void hold_against_brute_force(const Shape& shape, Algorithm must_be_used) {
  // A longer hunt sets the variable itself.
  setenv("RC_PARAMS", "seed=1 max_success=4000", 0);
  std::array<int, 2> verdicts{};
  int uses = 0;
  EXPECT_TRUE(rc::check([&] {
    const History history = draw_history(shape);
    RC_LOG() << listing_of(history);
    const bool is_linearisable = BruteForce(history).is_linearisable();
    ++verdicts.at(is_linearisable ? 1 : 0);
    for (const Algorithm simplest : {Algorithm::single_writer, Algorithm::zones, Algorithm::search}) {
      const CheckResult result = check(history, {{}, simplest, {}});
      uses += simplest == Algorithm::single_writer && result.algorithm == must_be_used ? 1 : 0;
      RC_ASSERT(name_of(result.verdict) == (is_linearisable ? "pass" : "fail"));
      RC_ASSERT(result.witness.empty() == is_linearisable);
      if (!is_linearisable) RC_ASSERT(!BruteForce(witness_with_writes(history, result)).is_linearisable());
      if (shape.writers == 1 && !shape.has_cas && !shape.has_seq)
        RC_ASSERT(name_of(result.level.value()) == name_of(BruteForce(history).level()));
    }
  }));
  EXPECT_GT(std::min({verdicts[0], verdicts[1], uses}), 200) << "the histories are too much alike";
}

TEST(Oracle, OneWriter) { hold_against_brute_force({}, Algorithm::single_writer); }
TEST(Oracle, OneWriterWithSeq) { hold_against_brute_force({.has_seq = true}, Algorithm::single_writer); }
TEST(Oracle, OneWriterWithPending) { hold_against_brute_force({.has_pending = true}, Algorithm::single_writer); }
TEST(Oracle, OneWriterWithRepeats) { hold_against_brute_force({.has_unique_values = false}, Algorithm::search); }
TEST(Oracle, ManyWriters) { hold_against_brute_force({.writers = 3}, Algorithm::zones); }
TEST(Oracle, ManyWritersWithPending) {
  hold_against_brute_force({.writers = 3, .has_pending = true}, Algorithm::zones);
}
TEST(Oracle, ManyWritersWithSeq) { hold_against_brute_force({.writers = 2, .has_seq = true}, Algorithm::zones); }
TEST(Oracle, Cas) { hold_against_brute_force({3, false, true, false, false}, Algorithm::search); }
TEST(Oracle, CasWithPending) { hold_against_brute_force({4, false, true, true, false}, Algorithm::search); }
TEST(Oracle, CasWithPendingAndSeq) { hold_against_brute_force({3, false, true, true, true}, Algorithm::search); }

}  // namespace
}  // namespace slotcheck::tests
