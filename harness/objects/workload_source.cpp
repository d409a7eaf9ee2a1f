#include <slotcheck/harness/objects/workload_source.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

/// Walks through the orders of a workload's calls.
class FinishTest {
 public:
  FinishTest(const AnalysedObject& object, const ObjectWorkload& workload)
      : answers_(object.own_answers()), binder_(object.definition()) {
    answers_.trim();
    for (const PlannedCall planned : workload.start) start_.push_back(binder_.bind(planned));
    for (const PlannedCalls& calls : workload.threads) {
      threads_.emplace_back();
      for (const PlannedCall planned : calls) threads_.back().push_back(binder_.bind(planned));
    }
  }

  bool run() {
    State state = SequentialAnswers::root;
    for (const BoundCall call : start_) {
      if (answers_.waits(state, call)) return false;
      state = answers_.reply(state, call).next;
    }
    made_.assign(threads_.size(), 0);
    return finishes_from(state);
  }

  /// How often the call is sure to finish after the join, and after the calls that this has already allowed.
  std::size_t allow_last(BoundCall call) {
    std::size_t count = 0;
    const auto blocks = [&](State state) { return answers_.reply(state, call).answer.kind == Answer::Kind::blocks; };
    for (; count < binder_.fresh_values() && !ends_.empty() && std::ranges::none_of(ends_, blocks); ++count) {
      for (State& state : ends_) state = answers_.reply(state, call).next;
    }
    return count;
  }

 private:
  using State = SequentialAnswers::State;

  bool finishes_from(State state) {
    constexpr std::size_t most_orders = 100;
    bool has_waiting = false;
    bool has_moved = false;
    for (std::size_t thread = 0; thread < threads_.size() && ends_.size() < most_orders; ++thread) {
      if (made_[thread] == threads_[thread].size()) continue;
      const BoundCall call = threads_[thread][made_[thread]];
      if (answers_.waits(state, call)) {
        has_waiting = true;
        continue;
      }
      has_moved = true;
      ++made_[thread];
      const bool finishes = finishes_from(answers_.reply(state, call).next);
      --made_[thread];
      if (!finishes) return false;
    }
    if (!has_moved && !has_waiting) ends_.push_back(state);
    return has_moved || !has_waiting;
  }

  SequentialAnswers& answers_;
  Binder binder_;
  std::vector<BoundCall> start_;
  std::vector<std::vector<BoundCall>> threads_;
  std::vector<std::size_t> made_;
  std::vector<State> ends_;
};

const std::vector<std::uint8_t>& menu_of(const AnalysedObject& object, std::size_t thread) {
  return object.menus()[std::min(thread, object.menus().size() - 1)];
}

/// The calls of an operation with every choice among two for its keys.
void add_variants(const ObjectOperation& operation, std::uint8_t number, PlannedCalls& calls) {
  const std::size_t first = calls.size();
  calls.push_back({number});
  for (unsigned place = 0; place < detail::most_parameters; ++place) {
    if (operation.parameters[place] != Parameter::key && operation.parameters[place] != Parameter::truth) continue;
    for (std::size_t at = first, end = calls.size(); at < end; ++at)
      calls.push_back({number, static_cast<std::uint8_t>(calls[at].choices | 1U << 2 * place)});
  }
}

}  // namespace

bool complete_if_it_can_finish(const AnalysedObject& object, ObjectWorkload& workload) {
  workload.last.clear();
  if (!object.own_answers().has_waiting_operations()) return true;
  FinishTest test(object, workload);
  if (!test.run()) return false;
  for (const std::uint8_t at : object.whole_menu()) {
    if (object.own_answers().can_wait(at) && !object.definition().operations[at].takes_input())
      workload.last.insert(workload.last.end(), test.allow_last({at}), {at});
  }
  return true;
}

/// Most bugs show in a few calls, and short executions are cheap. A few long or wide ones look for the rest.
void RandomWorkloads::draw_calls(Random& random, bool is_small, ObjectWorkload& workload) const {
  constexpr std::array<std::uint8_t, 8> drawn_threads{2, 2, 2, 2, 2, 3, 3, 3};
  constexpr std::array<std::uint8_t, 8> drawn_lengths{1, 1, 2, 2, 2, 3, 3, 4};
  constexpr std::array<std::uint8_t, 8> drawn_starts{0, 0, 0, 1, 1, 2, 2, 3};
  const std::uint32_t rarity = is_small ? 63 : random.below(64);
  const std::size_t least_threads = object_.menus().size();
  const std::size_t threads = fixed_.threads.value_or(
      object_.has_only_roles()
          ? least_threads
          : std::max<std::size_t>(least_threads, rarity == 0 ? 4 : drawn_threads[random.below(8)]));
  const std::uint32_t keys = random.between(1, most_keys);
  const auto fill = [&](PlannedCalls& calls, std::size_t count, const std::vector<std::uint8_t>& menu,
                        bool prefers_input) {
    calls.resize(count);
    for (PlannedCall& call : calls) {
      const auto any = [&] { return menu[random.below(static_cast<std::uint32_t>(menu.size()))]; };
      call = {any()};
      if (prefers_input && !object_.definition().operations[call.operation].takes_input()) call = {any()};
      for (unsigned place = 0; place < detail::most_parameters; ++place) {
        const Parameter parameter = object_.definition().operations[call.operation].parameters[place];
        if (parameter == Parameter::key || parameter == Parameter::truth)
          call.choices |= static_cast<std::uint8_t>(random.below(parameter == Parameter::key ? keys : 2) << 2 * place);
      }
    }
  };

  // A long start takes no steps, and brings a ring to where it wraps or a table to where it grows.
  fill(workload.start,
       rarity == 1 || rarity == 2 ? random.between(4, 8U << random.below(4)) : drawn_starts[random.below(8)],
       object_.whole_menu(), true);
  workload.threads.resize(threads);
  // Threads that have one operation each allow few different histories, so they can afford to be longer.
  const bool is_long =
      threads == 2 && (rarity == 3 || rarity == 4 || (rarity < 16 && object_.whole_menu().size() <= object_.roles()));
  for (std::size_t at = 0; at < threads; ++at) {
    const std::uint32_t length =
        is_long ? random.between(3, 8) : drawn_lengths[random.below(threads == 2 && !is_small ? 8 : 6)];
    fill(workload.threads[at], fixed_.operations.value_or(length), menu_of(object_, at), false);
  }
}

const ObjectWorkload& RandomWorkloads::one_that_can_finish(std::uint32_t number) {
  if (const auto known = that_can_finish_.find(number); known != that_can_finish_.end()) return known->second;
  constexpr int most_tries = 2000;
  Random random(number);
  ObjectWorkload workload;
  for (int tries = 0; tries < most_tries; ++tries) {
    draw_calls(random, true, workload);
    if (complete_if_it_can_finish(object_, workload)) return that_can_finish_[number] = workload;
  }
  throw Error(fmt::format("{} has operations that wait, and no scenario was found{} in which they are sure to finish",
                          object_.definition().name, fixed_.empty() ? "" : " with" + fixed_.as_options()));
}

void RandomWorkloads::draw(Random& random, bool may_hand_off, ObjectWorkload& workload) {
  constexpr std::uint32_t most_that_can_finish = 200;
  if (object_.own_answers().has_waiting_operations()) {
    workload = one_that_can_finish(random.below(most_that_can_finish));
  } else {
    draw_calls(random, false, workload);
  }
  // Hand-offs add ordering, which hides other bugs, so most workloads have none.
  if (!may_hand_off || random.below(3) != 0) return;
  for (PlannedCalls& calls : workload.threads) {
    for (PlannedCall& call : calls) {
      call.acquires = random.below(2) == 0;
      call.releases = random.below(2) == 0;
    }
  }
}

AllWorkloads::AllWorkloads(const AnalysedObject& object, const Sizes& sizes)
    : object_(object), threads_(*sizes.threads), operations_(*sizes.operations), digits_(threads_ * operations_) {
  std::vector<std::vector<std::uint8_t>> menus = object.menus();
  // Only calls that put something in are worth making first, if there are such.
  std::ranges::copy_if(object.whole_menu(), std::back_inserter(menus.emplace_back()),
                       [&](std::uint8_t at) { return object.definition().operations[at].takes_input(); });
  if (menus.back().empty()) menus.back() = object.whole_menu();
  for (const std::vector<std::uint8_t>& menu : menus) {
    choices_.emplace_back();
    for (const std::uint8_t at : menu) add_variants(object.definition().operations[at], at, choices_.back());
  }
}

const PlannedCalls& AllWorkloads::choices_at(std::size_t digit) const {
  return digit >= threads_ * operations_ ? choices_.back()
                                         : choices_[std::min(digit / operations_, choices_.size() - 2)];
}

ObjectWorkload AllWorkloads::current() const {
  ObjectWorkload workload{{}, std::vector<PlannedCalls>(threads_)};
  for (std::size_t digit = 0; digit < digits_.size(); ++digit)
    (digit < threads_ * operations_ ? workload.threads[digit / operations_] : workload.start)
        .push_back(choices_at(digit)[digits_[digit]]);
  return workload;
}

bool AllWorkloads::advance() {
  constexpr std::size_t longest_start = 2;
  for (std::size_t digit = 0; digit < digits_.size(); ++digit) {
    if (++digits_[digit] < choices_at(digit).size()) return true;
    digits_[digit] = 0;
  }
  digits_.push_back(0);
  return digits_.size() <= threads_ * operations_ + longest_start;
}

std::optional<ObjectWorkload> AllWorkloads::next() {
  while (!is_done_) {
    ObjectWorkload workload = current();
    is_done_ = !advance();
    const auto without_role =
        workload.threads.begin() + static_cast<std::ptrdiff_t>(std::min(object_.roles(), threads_));
    if (std::is_sorted(without_role, workload.threads.end()) && complete_if_it_can_finish(object_, workload))
      return workload;
  }
  return std::nullopt;
}

}  // namespace slotcheck
