#include <slotcheck/harness/stress/round.hpp>

#include <algorithm>
#include <array>
#include <utility>

#include <slotcheck/harness/stress/cycle_clock.hpp>
#include <slotcheck/scheduler/random.hpp>

namespace slotcheck {
namespace {

/// Short pauses at seeded moments shift the threads against each other.
class Jitter {
 public:
  explicit Jitter(std::uint64_t seed)
      : random_(seed), mean_gap_(8U << random_.below(8)), longest_(16U << random_.below(5)) {}

  /// Returns whether it paused.
  bool may_pause() {
    if (countdown_-- != 0) return false;
    countdown_ = random_.below(2 * mean_gap_);
    for (std::uint32_t spins = random_.below(longest_); spins > 0; --spins) asm volatile("");
    return true;
  }

 private:
  Random random_;
  std::uint32_t mean_gap_;
  std::uint32_t longest_;
  std::uint32_t countdown_ = 0;
};

}  // namespace

void Round::prepare(const Subject& subject, const Sizes& sizes, std::uint64_t seed) {
  Random random(seed_ = seed);
  constexpr std::array<std::uint8_t, 8> drawn_words{2, 2, 2, 3, 4, 8, 16, 64};
  // A rare long round lets 16-bit counters come round.
  const std::uint32_t operations = random.one_in(128) ? most_operations_per_thread : 1024U << random.below(3);
  Workload workload =
      sizes.or_else({1, 1, operations, operations, drawn_words[random.below(drawn_words.size())], {}, {}});
  workload.words = subject.fitting_size(workload.words);
  if (random.one_in(4)) {
    workload.releasing = {random.next() & random.next()};
    workload.acquiring = {random.next() & random.next()};
  }
  log_.reset(workload);
  log_.before = Before::causal_with_clock;
  announced_ = 0;
  register_.reset();
  construction_.call = read_clock();
  register_ = subject.run_natively({0, workload.words, random.next()});
  construction_.ret = read_clock();
}

// One timestamp serves as the return of an operation and the call of the next. Nothing here fences, save the
// read-modify-write that several announcers need.
template <bool IsWriter>
void Round::perform_as(std::size_t thread) {
  const Workload workload = log_.workload;
  const Rounds acquiring = workload.acquiring_in(thread);
  const Rounds releasing = workload.releasing_in(thread);
  const std::uint32_t count = workload.operations_of(thread);
  NativeRegister& target = *register_;
  LoggedOperation* const entries = log_.threads[thread].operations.data();
  Jitter jitter(scramble(seed_) + thread);
  std::uint32_t acquired = 0;
  Time now = read_clock();
  for (std::uint32_t operation = 0; operation < count; ++operation) {
    if (jitter.may_pause()) now = read_clock();
    if (acquiring.has(operation)) acquired = announced_.load(std::memory_order_acquire);
    ValueId value = workload.value_written(thread, operation);
    if constexpr (IsWriter) {
      target.write(value);
    } else {
      value = target.read();
    }
    const Time call = std::exchange(now, read_clock());
    std::uint32_t released = 0;
    if (releasing.has(operation) && workload.is_one_to_one()) {
      announced_.store(released = operation + 1, std::memory_order_release);
    } else if (releasing.has(operation)) {
      released = announced_.fetch_add(1, std::memory_order_release) + 1;
    }
    entries[operation] = {call, std::max(call, now), value, acquired, released};
  }
  log_.threads[thread].count = count;
}

void Round::perform(std::size_t thread) {
  log_.workload.is_writer(thread) ? perform_as<true>(thread) : perform_as<false>(thread);
}

}  // namespace slotcheck
