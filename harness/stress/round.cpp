#include <slotcheck/harness/stress/round.hpp>

#include <algorithm>
#include <array>
#include <utility>

#include <slotcheck/harness/registers/operation_loop.hpp>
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

void Round::prepare(const RegisterScenario& subject, const Sizes& sizes, std::uint64_t seed) {
  Random random(seed_ = seed);
  constexpr std::array<std::uint8_t, 8> drawn_words{2, 2, 2, 3, 4, 8, 16, 64};
  // A rare long round lets 16-bit counters come round.
  const std::uint32_t operations = random.one_in(128) ? most_operations_per_thread : 1024U << random.below(3);
  RegisterWorkload workload =
      RegisterWorkload{1, 1, operations, operations, drawn_words[random.below(drawn_words.size())], {}, {}}.resized(
          sizes);
  workload.words = subject.fitting_size(workload.words);
  if (random.one_in(4)) {
    workload.releasing = {random.next() & random.next()};
    workload.acquiring = {random.next() & random.next()};
  }
  log_.reset(workload);
  log_.before = Before::causal_with_clock;
  announcements_.latest = 0;
  register_.reset();
  construction_.call = read_clock();
  register_ = subject.run_natively({0, workload.words, random.next()});
  construction_.ret = read_clock();
}

// One timestamp serves as the return of an operation and the call of the next. Nothing here fences, save the
// read-modify-write that several announcers need.
template <bool IsWriter>
void Round::perform_as(std::size_t thread) {
  const RegisterWorkload workload = log_.workload;
  NativeRegister& target = *register_;
  Jitter jitter(scramble(seed_) + thread);
  // The count changes at every operation, so it must not share a cache line with another thread's meanwhile.
  ThreadLog log = std::move(log_.threads[thread]);
  Time now = read_clock();
  perform_operations(workload, thread, log, announcements_, [&](LoggedOperation& logged, std::uint32_t operation) {
    if (jitter.may_pause()) now = read_clock();
    if constexpr (IsWriter) {
      target.write(logged.value = workload.value_written(thread, operation));
    } else {
      logged.value = target.read();
    }
    logged.call = std::exchange(now, read_clock());
    logged.ret = std::max(logged.call, now);
  });
  log_.threads[thread] = std::move(log);
}

void Round::perform(std::size_t thread) {
  log_.workload.is_writer(thread) ? perform_as<true>(thread) : perform_as<false>(thread);
}

}  // namespace slotcheck
