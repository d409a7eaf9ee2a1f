// Smaller workloads for a register's failure.
#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include <slotcheck/harness/registers/client.hpp>
#include <slotcheck/harness/registers/register_scenario.hpp>

namespace slotcheck {
namespace {

std::vector<RegisterWorkload> smaller_workloads(const RegisterScenario& subject, const RegisterWorkload& workload) {
  constexpr std::uint32_t most_operations = 5;
  std::vector<RegisterWorkload> smaller;
  for (std::uint32_t writers = 1; writers <= std::min(workload.writers, 2U); ++writers) {
    for (std::uint32_t readers = 1; readers <= std::min(workload.readers, 2U); ++readers) {
      for (std::uint32_t writes = 0; writes <= std::min(workload.writes, most_operations); ++writes) {
        for (std::uint32_t reads = 0; reads <= std::min(workload.reads, most_operations); ++reads) {
          smaller.push_back({writers, readers, writes, reads, subject.fitting_size(1), {}, {}, workload.mode});
          if (workload.words > 1)
            smaller.push_back({writers, readers, writes, reads, subject.fitting_size(2), {}, {}, workload.mode});
        }
      }
    }
  }
  const auto size = [](const RegisterWorkload& candidate) {
    return std::tuple(candidate.operations(), candidate.threads(), candidate.words);
  };
  std::erase_if(smaller, [&](const RegisterWorkload& candidate) { return size(candidate) >= size(workload); });
  std::stable_sort(smaller.begin(), smaller.end(), [&](const RegisterWorkload& left, const RegisterWorkload& right) {
    return size(left) < size(right);
  });
  return smaller;
}

class WorkloadEditor {
 public:
  WorkloadEditor(const RegisterScenario& subject, Draft& draft) : subject_(subject), draft_(draft) {}

  void drop_operations(std::uint32_t RegisterWorkload::*count, bool of_writers) {
    for (std::uint32_t chunk = std::bit_floor(best().*count); chunk > 0; chunk /= 2) {
      for (std::uint32_t end = best().*count; end >= chunk && draft_.has_effort_left(); end -= chunk) {
        RegisterWorkload smaller = best();
        smaller.*count -= chunk;
        attempt(smaller, draft_.choices_where([&](std::size_t at) {
          const Step& step = draft_.steps()[at];
          return smaller.is_writer(index(step.thread)) != of_writers || step.operation >= end ||
                 step.operation < end - chunk;
        }));
      }
    }
  }

  /// Of each copy of a value, which is a thread's run of steps at one site, keeps the first step and perhaps the last.
  void narrow_values() {
    std::vector<bool> continues(draft_.steps().size());
    std::vector<bool> is_continued(draft_.steps().size());
    std::vector<std::optional<std::size_t>> last(best().threads());
    for (std::size_t at = 0; at < draft_.steps().size(); ++at) {
      const std::optional<std::size_t> previous = std::exchange(last[index(draft_.steps()[at].thread)], at);
      if (previous && draft_.steps()[*previous].access.site == draft_.steps()[at].access.site)
        continues[at] = is_continued[*previous] = true;
    }
    for (const std::uint32_t words : {1U, 2U}) {
      RegisterWorkload narrower = best();
      narrower.words = subject_.fitting_size(words);
      if (narrower.words >= best().words) return;
      if (attempt(narrower, draft_.choices_where(
                                [&](std::size_t at) { return !continues[at] || (words == 2 && !is_continued[at]); })))
        return;
    }
  }

  void drop_hand_offs() {
    const auto attempt_with = [&](Rounds releasing, Rounds acquiring) {
      RegisterWorkload fewer = best();
      fewer.releasing = releasing;
      fewer.acquiring = acquiring;
      if (fewer == best()) return;
      attempt(fewer, draft_.choices_where([&](std::size_t at) {
        const Step& step = draft_.steps()[at];
        if (!is_hand_off(step.access.site)) return true;
        return step.access.kind == AccessKind::load ? acquiring.has(step.operation) : releasing.has(step.operation - 1);
      }));
    };
    attempt_with({}, {});
    for (std::uint32_t operation = 0; operation < 64; ++operation) {
      const std::uint64_t others = ~Rounds::only(operation).bits;
      attempt_with({best().releasing.bits & others}, best().acquiring);
      attempt_with(best().releasing, {best().acquiring.bits & others});
    }
  }

 private:
  [[nodiscard]] RegisterWorkload best() const { return RegisterWorkload::unpack(draft_.best().workload).value(); }
  bool attempt(const RegisterWorkload& workload, const Schedule& schedule) {
    return draft_.attempt(workload.packed(), schedule);
  }

  const RegisterScenario& subject_;
  Draft& draft_;
};

}  // namespace

Scenario::Weight RegisterScenario::weight_of(const Workload& workload) const {
  const RegisterWorkload unpacked = RegisterWorkload::unpack(workload).value();
  const int hand_offs = std::popcount(unpacked.releasing.bits) + std::popcount(unpacked.acquiring.bits);
  return {unpacked.operations(), unpacked.words, static_cast<std::uint64_t>(hand_offs)};
}

std::vector<Workload> RegisterScenario::smaller_than(const Workload& workload) const {
  std::vector<Workload> packed;
  for (const RegisterWorkload& smaller : smaller_workloads(*this, RegisterWorkload::unpack(workload).value()))
    packed.push_back(smaller.packed());
  return packed;
}

void RegisterScenario::lighten(Draft& draft) const {
  WorkloadEditor editor(*this, draft);
  editor.drop_operations(&RegisterWorkload::writes, true);
  editor.drop_operations(&RegisterWorkload::reads, false);
  editor.narrow_values();
  editor.drop_hand_offs();
}

}  // namespace slotcheck
