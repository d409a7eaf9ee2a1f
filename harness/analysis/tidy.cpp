#include <slotcheck/harness/analysis/tidy.hpp>

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include <slotcheck/harness/simulation/client.hpp>

namespace slotcheck {
namespace {

auto complexity(const Reproducer& failure) {
  const Workload& workload = failure.workload;
  const Schedule& schedule = failure.schedule;
  const auto odd_picks =
      std::count_if(schedule.begin(), schedule.end(), [](const Choice& choice) { return choice.pick != Pick{}; });
  return std::tuple(workload.operations(), workload.words,
                    std::popcount(workload.releasing.bits) + std::popcount(workload.acquiring.bits),
                    context_switches(schedule), odd_picks, schedule.size());
}

/// Tries small edits to the workload and the choices, and keeps those that simplify and still fail.
class Editor {
 public:
  Editor(const Subject& subject, const Reproducer& failure) : simulator_(subject, failure.rules), best_(failure) {}

  Reproducer run() {
    if (!fails(best_.workload, best_.schedule)) return best_;
    adopt();
    for (bool has_improved = true; has_improved;) {
      const auto before = complexity(best_);
      drop_operations(&Workload::writes, true);
      drop_operations(&Workload::reads, false);
      narrow_values();
      drop_hand_offs();
      merge_runs();
      freshen_picks();
      has_improved = complexity(best_) < before;
    }
    return best_;
  }

 private:
  bool fails(const Workload& workload, const Schedule& schedule) {
    Replay replay(schedule);
    const bool has_failed = simulator_.run(workload, replay, Tracing::on).has(best_.property);
    steps_left_ -= 100 + static_cast<std::int64_t>(simulator_.outcome().effort());
    return has_failed;
  }

  void adopt() {
    best_ = reproducer_of(simulator_, best_.property);
    trace_ = simulator_.engine().trace();
    trace_.resize(best_.schedule.size());
  }

  bool attempt(const Workload& workload, const Schedule& schedule) {
    if (steps_left_ <= 0 || !fails(workload, schedule)) return false;
    if (complexity(reproducer_of(simulator_, best_.property)) >= complexity(best_)) return false;
    adopt();
    return true;
  }

  template <class Keep>
  [[nodiscard]] Schedule choices_where(Keep keep) const {
    Schedule kept;
    for (std::size_t step = 0; step < trace_.size(); ++step) {
      if (keep(step)) kept.push_back(best_.schedule[step]);
    }
    return kept;
  }

  void drop_operations(std::uint32_t Workload::*count, bool of_writers) {
    for (std::uint32_t chunk = std::bit_floor(best_.workload.*count); chunk > 0; chunk /= 2) {
      for (std::uint32_t end = best_.workload.*count; end >= chunk && steps_left_ > 0; end -= chunk) {
        Workload smaller = best_.workload;
        smaller.*count -= chunk;
        attempt(smaller, choices_where([&](std::size_t at) {
                  const Step& step = trace_[at];
                  return smaller.is_writer(index(step.thread)) != of_writers || step.operation >= end ||
                         step.operation < end - chunk;
                }));
      }
    }
  }

  /// Of each copy of a value, which is a thread's run of steps at one site, keeps the first step and perhaps the last.
  void narrow_values() {
    std::vector<bool> continues(trace_.size());
    std::vector<bool> is_continued(trace_.size());
    std::vector<std::optional<std::size_t>> last(best_.workload.threads());
    for (std::size_t at = 0; at < trace_.size(); ++at) {
      const std::optional<std::size_t> previous = std::exchange(last[index(trace_[at].thread)], at);
      if (previous && trace_[*previous].access.site == trace_[at].access.site)
        continues[at] = is_continued[*previous] = true;
    }
    for (const std::uint32_t words : {1U, 2U}) {
      Workload narrower = best_.workload;
      narrower.words = simulator_.subject().fitting_size(words);
      if (narrower.words >= best_.workload.words) return;
      if (attempt(narrower,
                  choices_where([&](std::size_t at) { return !continues[at] || (words == 2 && !is_continued[at]); })))
        return;
    }
  }

  void drop_hand_offs() {
    const auto attempt_with = [&](Rounds releasing, Rounds acquiring) {
      Workload fewer = best_.workload;
      fewer.releasing = releasing;
      fewer.acquiring = acquiring;
      if (fewer == best_.workload) return;
      attempt(fewer, choices_where([&](std::size_t at) {
                const Step& step = trace_[at];
                if (!is_hand_off(step.access.site)) return true;
                return step.access.kind == AccessKind::load ? acquiring.has(step.operation)
                                                            : releasing.has(step.operation - 1);
              }));
    };
    attempt_with({}, {});
    for (std::uint32_t operation = 0; operation < 64; ++operation) {
      const std::uint64_t others = ~Rounds::only(operation).bits;
      attempt_with({best_.workload.releasing.bits & others}, best_.workload.acquiring);
      attempt_with(best_.workload.releasing, {best_.workload.acquiring.bits & others});
    }
  }

  /// Swapping two neighbouring runs joins each to the run of its thread on the other side.
  void merge_runs() {
    for (std::size_t run = 0; steps_left_ > 0;) {
      const std::vector<std::size_t> bounds = run_bounds(best_.schedule);
      if (run + 2 >= bounds.size()) return;
      Schedule edited = best_.schedule;
      const auto at = [&](std::size_t bound) { return edited.begin() + static_cast<std::ptrdiff_t>(bounds[bound]); };
      if (attempt(best_.workload, Schedule(edited.begin(), at(run + 1)))) continue;
      std::rotate(at(run), at(run + 1), at(run + 2));
      if (!attempt(best_.workload, edited)) ++run;
    }
  }

  void freshen_picks() {
    for (std::size_t step = 0; step < best_.schedule.size() && steps_left_ > 0; ++step) {
      if (best_.schedule[step].pick == Pick{}) continue;
      Schedule edited = best_.schedule;
      edited[step].pick = {};
      attempt(best_.workload, edited);
    }
  }

  Simulator simulator_;
  Reproducer best_;
  Trace trace_;
  std::int64_t steps_left_ = 2'000'000;
};

}  // namespace

Reproducer tidy(const Subject& subject, const Reproducer& failure) { return Editor(subject, failure).run(); }

}  // namespace slotcheck
