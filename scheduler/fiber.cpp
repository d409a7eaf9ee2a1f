#include <slotcheck/scheduler/fiber.hpp>

#include <boost/context/protected_fixedsize_stack.hpp>

#ifdef SLOTCHECK_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace slotcheck {
namespace {

constexpr std::size_t fiber_stack_bytes = std::size_t{1} << 20U;

}  // namespace

Fiber::Fiber() : stack_(boost::context::protected_fixedsize_stack(fiber_stack_bytes).allocate()) {
  stack_size_ = stack_.size;
  stack_bottom_ = static_cast<const char*>(stack_.sp) - stack_.size;
}

Fiber::~Fiber() {
  if (stack_.sp == nullptr) return;
  forget_frames();
  boost::context::protected_fixedsize_stack(fiber_stack_bytes).deallocate(stack_);
}

#ifdef SLOTCHECK_ASAN
void Context::announce_switch(const Context& next) {
  __sanitizer_start_switch_fiber(nullptr, next.stack_bottom_, next.stack_size_);
}

void Context::confirm_switch() { __sanitizer_finish_switch_fiber(nullptr, &stack_bottom_, &stack_size_); }

/// Abandoned frames leave their red zones behind, between the point of suspension and the top of the stack.
void Fiber::forget_frames() {
  if (!stack_holds(resume_point_)) return;
  const auto* lowest = static_cast<const char*>(resume_point_);
  ASAN_UNPOISON_MEMORY_REGION(lowest, static_cast<std::size_t>(static_cast<const char*>(stack_.sp) - lowest));
}
#endif

}  // namespace slotcheck
