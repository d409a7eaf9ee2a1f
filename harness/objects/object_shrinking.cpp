// Takes threads, calls and hand-offs out of an object's failing workload.
#include <algorithm>
#include <functional>

#include <slotcheck/harness/objects/object_simulation.hpp>

namespace slotcheck {
namespace {

class ObjectLightener {
 public:
  ObjectLightener(Draft& draft, const AnalysedObject& object)
      : draft_(draft), calls_per_plan_(object.is_lock() ? 2 : 1) {}

  void run() {
    for (std::size_t thread = best().threads.size(); thread-- > 0;) remove_thread(thread);
    for (std::size_t thread = 0; thread < best().threads.size(); ++thread) {
      for (std::size_t at = best().threads[thread].size(); at-- > 0;) remove_call(thread, at);
      while (!best().threads[thread].empty() && move_to_start(thread)) {
      }
    }
    shorten(&ObjectWorkload::start);
    for (std::uint32_t count = 0; count < std::min(best().more_last_calls, 40U); ++count)
      keep_schedule([&](ObjectWorkload& workload) { workload.more_last_calls = count; });
    shorten(&ObjectWorkload::last);
    remove_hand_offs();
    if (best().mode.reuse != Reuse::none)
      attempt([](ObjectWorkload& workload) { workload.mode.reuse = Reuse::none; },
              [](const Step& step) { return deed_of(step.access.site) != Deed::hand_over_block; });
  }

 private:
  using Edit = std::function<void(ObjectWorkload&)>;

  [[nodiscard]] ObjectWorkload best() const { return ObjectWorkload::unpack(draft_.best().workload).value(); }

  /// The steps that are left may no longer fit, and then others are looked for.
  bool attempt(const Edit& edit, const std::function<bool(const Step&)>& keeps,
               std::optional<ThreadId> removed = std::nullopt) {
    ObjectWorkload workload = best();
    edit(workload);
    Schedule schedule = draft_.choices_where([&](std::size_t at) { return keeps(draft_.steps()[at]); });
    for (Choice& choice : schedule) {
      if (removed && choice.thread > *removed) choice.thread = static_cast<ThreadId>(index(choice.thread) - 1);
    }
    return draft_.attempt(workload.packed(), schedule) || draft_.attempt_at_random(workload.packed());
  }
  bool keep_schedule(const Edit& edit) {
    ObjectWorkload workload = best();
    edit(workload);
    return draft_.attempt(workload.packed(), draft_.best().schedule);
  }

  /// The planned call that the step belongs to. A release comes after its call has been counted.
  [[nodiscard]] bool belongs_to(const Step& step, std::size_t thread, std::size_t call) const {
    const bool is_release = is_object_hand_off(step.access.site) && step.access.kind == AccessKind::update;
    return index(step.thread) == thread + 1 && (step.operation - (is_release ? 1 : 0)) / calls_per_plan_ == call;
  }

  void remove_thread(std::size_t thread) {
    const auto id = static_cast<ThreadId>(thread + 1);
    attempt(
        [&](ObjectWorkload& workload) {
          workload.threads.erase(workload.threads.begin() + static_cast<std::ptrdiff_t>(thread));
        },
        [&](const Step& step) { return step.thread != id && step.thread != ThreadId{}; }, id);
  }

  void remove_call(std::size_t thread, std::size_t at) {
    attempt(
        [&](ObjectWorkload& workload) {
          workload.threads[thread].erase(workload.threads[thread].begin() + static_cast<std::ptrdiff_t>(at));
        },
        [&](const Step& step) { return !belongs_to(step, thread, at); });
  }

  bool move_to_start(std::size_t thread) {
    return attempt(
        [&](ObjectWorkload& workload) {
          PlannedCalls& calls = workload.threads[thread];
          workload.start.push_back({calls.front().operation, calls.front().choices});
          calls.erase(calls.begin());
        },
        [&](const Step& step) { return !belongs_to(step, thread, 0); });
  }

  /// Calls often cancel in pairs, as a push and a pop do.
  void shorten(PlannedCalls ObjectWorkload::*list) {
    for (const std::size_t count : {8, 2, 1}) {
      for (std::size_t end = (best().*list).size(); end >= count && draft_.has_effort_left(); --end) {
        const Edit edit = [&](ObjectWorkload& workload) {
          const auto last = (workload.*list).begin() + static_cast<std::ptrdiff_t>(end);
          (workload.*list).erase(last - static_cast<std::ptrdiff_t>(count), last);
        };
        if (count == 1 && end <= 4 ? attempt(edit, [](const Step& /*step*/) { return true; }) : keep_schedule(edit))
          end -= count - 1;
      }
    }
  }

  void remove_hand_offs() {
    for (std::size_t thread = 0; thread < best().threads.size(); ++thread) {
      for (std::size_t at = 0; at < best().threads[thread].size(); ++at) {
        for (const auto& [flag, kind] :
             {std::pair(&PlannedCall::acquires, AccessKind::load), {&PlannedCall::releases, AccessKind::update}}) {
          if (!(best().threads[thread][at].*flag)) continue;
          ObjectWorkload workload = best();
          workload.threads[thread][at].*flag = false;
          draft_.attempt(workload.packed(), draft_.choices_where([&, removed = kind](std::size_t number) {
            const Step& step = draft_.steps()[number];
            return !is_object_hand_off(step.access.site) || step.access.kind != removed ||
                   !belongs_to(step, thread, at);
          }));
        }
      }
    }
  }

  Draft& draft_;
  std::uint32_t calls_per_plan_;
};

}  // namespace

Scenario::Weight ObjectScenario::weight_of(const Workload& workload) const {
  const ObjectWorkload unpacked = ObjectWorkload::unpack(workload).value();
  std::uint64_t trimmings =
      static_cast<std::uint64_t>(unpacked.mode.reuse) + unpacked.last.size() + unpacked.more_last_calls;
  for (const PlannedCalls& calls : unpacked.threads) {
    for (const PlannedCall call : calls) trimmings += (call.acquires ? 1 : 0) + (call.releases ? 1 : 0);
  }
  return {unpacked.concurrent_calls() + unpacked.threads.size(), unpacked.start.size(), trimmings};
}

std::vector<Workload> ObjectScenario::smaller_than(const Workload& workload) const {
  std::vector<Workload> smaller;
  for (const std::uint32_t operations : {1U, 2U}) {
    const Workload candidate = workload_of({.operations = operations}, operations);
    if (weight_of(candidate).front() < weight_of(workload).front()) smaller.push_back(candidate);
  }
  return smaller;
}

void ObjectScenario::lighten(Draft& draft) const { ObjectLightener(draft, for_simulation()).run(); }

}  // namespace slotcheck
