// The algorithms for objects against the definition of linearisability, on seeded random histories.
#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <vector>

#include <slotcheck/checker/own_specification.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck::tests {
namespace {

/// The elements of a collection, oldest first; or a counter's amounts; or one element while a mutex is held.
using Contents = std::vector<std::int64_t>;

/// Performs the operation and fills in its result. Returns false if it cannot be done at all.
bool perform(Specification specification, Contents& contents, Operation& operation) {
  using enum OperationKind;
  const std::int64_t argument = operation.value.bits();
  const auto found = std::ranges::find(contents, argument);
  const bool is_present = found != contents.end();
  if (specification == Specification::set) {
    operation.expected = (operation.kind == add) != is_present ? 1 : 0;
    if (operation.kind == add && !is_present) contents.push_back(argument);
    if (operation.kind == remove && is_present) contents.erase(found);
  } else if (specification == Specification::mutex) {
    if (contents.empty() != (operation.kind == acquire)) return false;
    contents.resize(1 - contents.size());
  } else if (operation.kind == read) {
    operation.value = std::accumulate(contents.begin(), contents.end(), std::int64_t{0});
  } else if (operation.kind != dequeue && operation.kind != pop) {
    contents.push_back(argument);
  } else if (contents.empty()) {
    operation.value = {};
  } else {
    const auto next = operation.kind == pop ? contents.end() - 1 : contents.begin();
    operation.value = *next;
    contents.erase(next);
  }
  return true;
}

std::optional<Contents> after(Specification specification, Contents contents, const Operation& operation) {
  Operation legal = operation;
  if (!perform(specification, contents, legal)) return std::nullopt;
  const bool agrees = legal.value == operation.value && legal.expected == operation.expected;
  return agrees || operation.is_pending() ? std::optional(contents) : std::nullopt;
}

bool has_legal_order(Specification specification, const std::vector<Operation>& left, const Contents& contents) {
  if (std::ranges::all_of(left, &Operation::is_pending)) return true;
  const Time first_return = std::ranges::min(left, {}, &Operation::ret).ret;
  for (std::ptrdiff_t at = 0; at < std::ssize(left); ++at) {
    if (left.begin()[at].call > first_return) continue;
    const std::optional<Contents> next = after(specification, contents, left.begin()[at]);
    std::vector<Operation> rest = left;
    rest.erase(rest.begin() + at);
    if (next && has_legal_order(specification, rest, *next)) return true;
  }
  return false;
}

struct ObjectShape {
  Specification specification;
  std::vector<OperationKind> kinds;
  bool has_unique_values = false;
};

/// The results are those of a legal order. The times are close to that order, and often contradict it.
std::vector<Operation> draw_operations(const ObjectShape& shape, Random& random) {
  std::vector<Operation> operations;
  Contents contents;
  for (std::uint32_t number = 0, count = 2 + random.below(8); number < count; ++number) {
    const Time call = number + random.below(random.below(3) == 0 ? 8 : 2);
    const Time end = random.below(8) == 0 ? never_returned : call + random.below(4);
    const OperationKind kind = shape.kinds[random.below(static_cast<std::uint32_t>(shape.kinds.size()))];
    const Value value = 1 + (shape.has_unique_values ? number : random.below(2));
    Operation operation = Operation::of(kind, ProcessId{number},
                                        shape.specification == Specification::mutex ? Value() : value, call, end);
    if (!perform(shape.specification, contents, operation)) continue;
    const bool gives_value =
        kind == OperationKind::dequeue || kind == OperationKind::pop || kind == OperationKind::read;
    if (gives_value && random.below(10) == 0) operation.value = random.below(count);
    if (operation.is_pending()) (gives_value ? operation.value : operation.expected) = {};
    operations.push_back(operation);
  }
  return operations;
}

void hold_against_the_definition(const ObjectShape& shape, Algorithm usual) {
  Random random(1);
  constexpr int histories = 3000;
  int failures = 0;
  for (int number = 0; number < histories; ++number) {
    const std::vector<Operation> operations = draw_operations(shape, random);
    if (operations.empty()) continue;
    History history;
    for (const Operation& operation : operations) history.add(operation);
    const Verdict expected = has_legal_order(shape.specification, operations, {}) ? Verdict::pass : Verdict::fail;
    failures += expected == Verdict::fail ? 1 : 0;

    const CheckResult fast = check(history, {{}, Algorithm::single_writer, {}, shape.specification});
    const CheckResult plain = check(history, {{}, Algorithm::search, {}, shape.specification});
    const CheckResult own = check(history, Contents(), [&](const Contents& contents, const Operation& operation) {
      return after(shape.specification, contents, operation);
    });
    ASSERT_EQ(fast.algorithm, usual) << "history " << number;
    for (const CheckResult& result : {fast, plain, own}) {
      ASSERT_EQ(name_of(result.verdict), name_of(expected)) << "history " << number;
      ASSERT_EQ(result.witness.empty(), expected == Verdict::pass) << "history " << number;
    }
  }
  EXPECT_GT(std::min(failures, histories - failures), 200) << "the histories are too much alike";
}

TEST(ObjectOracle, QueueWithUniqueValues) {
  hold_against_the_definition({Specification::queue, {OperationKind::enqueue, OperationKind::dequeue}, true},
                              Algorithm::unique_queue);
}

TEST(ObjectOracle, Stack) {
  for (const bool is_unique : {false, true}) {
    hold_against_the_definition({Specification::stack, {OperationKind::push, OperationKind::pop}, is_unique},
                                Algorithm::search);
  }
}

TEST(ObjectOracle, Set) {
  hold_against_the_definition(
      {Specification::set, {OperationKind::add, OperationKind::remove, OperationKind::contains}}, Algorithm::search);
}

TEST(ObjectOracle, Counter) {
  hold_against_the_definition({Specification::counter, {OperationKind::add, OperationKind::read}}, Algorithm::search);
}

TEST(ObjectOracle, Mutex) {
  hold_against_the_definition({Specification::mutex, {OperationKind::acquire, OperationKind::release}},
                              Algorithm::search);
}

TEST(OwnSpecification, TakesRecordsOfAnyType) {
  struct Ticket {
    Time call;
    Time ret;
    int number;
  };
  const auto step = [](int next, const Ticket& ticket) {
    return ticket.number == next ? std::optional(next + 1) : std::nullopt;
  };
  EXPECT_EQ(check(std::vector<Ticket>{{0, 5, 1}, {1, 2, 0}, {6, 7, 2}}, 0, step).verdict, Verdict::pass);
  EXPECT_EQ(check(std::vector<Ticket>{{0, 1, 1}, {2, 3, 0}}, 0, step).verdict, Verdict::fail);
}

}  // namespace
}  // namespace slotcheck::tests
