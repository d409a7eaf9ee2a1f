#include <slotcheck/scheduler/fiber.hpp>

#include <sys/mman.h>

#include <vector>

#include <slotcheck/scheduler/fixed_addresses.hpp>

#ifdef SLOTCHECK_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace slotcheck {
namespace {

/// What Linux gives a real thread.
constexpr std::size_t stack_bytes = std::size_t{8} << 20U;
constexpr std::size_t guard_bytes = std::size_t{1} << 16U;

char* stack_for(std::size_t number) {
  static std::vector<char*> stacks;
  while (stacks.size() <= number) {
    stacks.push_back(map_fixed(FixedRegion::stacks, stacks.size() * stack_bytes, stack_bytes));
    mprotect(stacks.back(), guard_bytes, PROT_NONE);
  }
  return stacks[number];
}

}  // namespace

Fiber::Fiber(std::size_t number) {
  stack_bottom_ = stack_for(number);
  stack_size_ = stack_bytes;
}

#ifdef SLOTCHECK_ASAN
void Context::announce_switch(const Context& next) {
  __sanitizer_start_switch_fiber(nullptr, next.stack_bottom_, next.stack_size_);
}

void Context::confirm_switch() { __sanitizer_finish_switch_fiber(nullptr, &stack_bottom_, &stack_size_); }

/// Abandoned frames, of this fiber or another with its number, leave their red zones behind.
void Fiber::forget_frames() {
  constexpr std::size_t deepest_frames = std::size_t{1} << 16U;
  ASAN_UNPOISON_MEMORY_REGION(stack_top() - deepest_frames, deepest_frames);
}
#endif

}  // namespace slotcheck
