#pragma once

#include <slotcheck/harness/objects/object_workload.hpp>
#include <slotcheck/scheduler/runtime/threads.hpp>

namespace slotcheck {

/// An object in the heap of a simulated execution. It is destroyed only on request, since an execution can end
/// anywhere.
class InstrumentedInstance {
 public:
  void construct(const Implementation& implementation) {
    implementation_ = &implementation;
    const detail::Maker& maker = implementation.maker;
    place_ = Runtime::get().allocate(maker.size, maker.alignment, nullptr);
    in_users_code(
        [construct = maker.construct, place = place_, arguments = maker.arguments] { construct(place, arguments); });
  }

  [[nodiscard]] Answer call(BoundCall call) const {
    // Only plain words may be touched in the user's code, where the linker may have picked instrumented containers.
    const detail::Invocation invocation = implementation_->invocations[call.operation];
    Answer answer;
    in_users_code([&, place = place_] { answer = invocation.call(place, call.arguments, invocation.callable); });
    return answer;
  }

  void destroy() const {
    in_users_code([destroy = implementation_->maker.destroy, place = place_] { destroy(place); });
  }

 private:
  template <class Body>
  [[gnu::always_inline]] static void in_users_code(Body body) {
    {
      const InUserCode in_user;
      body();
    }
    Runtime::get().end_operation();
  }

  const Implementation* implementation_ = nullptr;
  void* place_ = nullptr;
};

}  // namespace slotcheck
