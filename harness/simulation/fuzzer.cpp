#include <slotcheck/harness/simulation/fuzzer.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace slotcheck {

Fuzzer::Fuzzer(Subject subject, const Rules& rules, const Sizes& sizes, StrategyKind strategy)
    : simulator_(std::move(subject), rules), sizes_(sizes), strategy_(strategy) {
  simulator_.subject().require_threads(sizes.writers.value_or(1), sizes.readers.value_or(1));
}

// Most bugs show in a few operations, and short executions are cheap. A few long or wide ones look for the rest.
inline Workload Fuzzer::draw_workload(Random& random) const {
  const Subject& subject = simulator_.subject();
  std::uint64_t bits = random.next();
  const auto take = [&](unsigned count) {
    return static_cast<std::uint32_t>(std::exchange(bits, bits >> count) & ((1U << count) - 1));
  };

  constexpr std::array<std::uint8_t, 8> drawn_writes{2, 2, 3, 3, 4, 4, 5, 6};
  constexpr std::array<std::uint8_t, 8> drawn_reads{1, 2, 2, 2, 3, 3, 4, 5};
  constexpr std::array<std::uint8_t, 8> drawn_words{1, 2, 2, 2, 2, 2, 2, 3};
  Workload workload{1, 1, drawn_writes[take(3)], drawn_reads[take(3)], drawn_words[take(3)], {}, {}};
  const std::uint32_t rarity = take(9);
  if (rarity < 6) {
    workload.writes = (8U << random.below(6)) + random.below(16);
  } else if (rarity < 8) {
    workload.writes = random.between(1, 40);
    workload.reads = random.between(6, 16U << random.below(3));
  } else if (rarity < 10) {
    workload.words = random.between(4, 8U << random.below(4));
  }
  if (subject.allows_many_writers && take(3) == 0) workload.writers = 2;
  if (subject.allows_many_readers && take(3) == 0) workload.readers = 2;
  workload = sizes_.or_else(workload);
  workload.words = subject.fitting_size(workload.words);

  // Hand-offs add ordering, which hides other bugs, so most executions have none.
  if (simulator_.rules().model != Model::sc && take(2) == 0) {
    workload.releasing = {random.next()};
    workload.acquiring = {random.next()};
  }
  return workload;
}

Strategy& Fuzzer::prepare(std::uint64_t seed) {
  Random random(seed);
  const Workload workload = draw_workload(random);
  const ProgramShape shape{workload.threads(), simulator_.steps_per_operation(workload.words), workload.operations(),
                           std::max(workload.writes, workload.reads),
                           static_cast<ThreadId>(workload.writes >= workload.reads ? 0 : workload.writers)};
  workload_ = workload;
  return portfolio_.begin(strategy_, random, shape);
}

Reproducer Fuzzer::record(std::uint64_t seed, Property property) {
  require_repeatable(run(seed, Tracing::on).has(property));
  return reproducer_of(simulator_, property);
}

}  // namespace slotcheck
