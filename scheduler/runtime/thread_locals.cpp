#include <slotcheck/scheduler/runtime/thread_locals.hpp>

#include <dlfcn.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cxxabi.h>
#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <stdexcept>
#include <thread>

#include <slotcheck/scheduler/fixed_addresses.hpp>
#include <slotcheck/scheduler/runtime/user_code.hpp>

namespace slotcheck {
namespace {

void set_thread_pointer(void* pointer) {
#ifdef __aarch64__
  asm volatile("msr tpidr_el0, %0" : : "r"(pointer) : "memory");
#else
  constexpr unsigned long has_fsgsbase = 2;
  constexpr long set_fs = 0x1002;
  static const bool has_instruction = (getauxval(AT_HWCAP2) & has_fsgsbase) != 0;
  if (has_instruction) {
    asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
  } else {
    syscall(SYS_arch_prctl, set_fs, pointer);
  }
#endif
}

/// The C library puts a thread's variables at the top of its stack, so their addresses are as fixed as the stack's.
char* pointer_of_sleeping_thread(ByteRange stack) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stack.start, stack.size);
  sigset_t all_signals;
  sigfillset(&all_signals);
  pthread_attr_setsigmask_np(&attributes, &all_signals);
  std::atomic<void*> pointer{nullptr};
  // The thread must not call the hook for `pause`: once its pointer is borrowed, it would pass for the user's code.
  static const auto real_pause = reinterpret_cast<int (*)()>(dlsym(RTLD_NEXT, "pause"));
  const auto report_and_sleep = [](void* result) -> void* {
    static_cast<std::atomic<void*>*>(result)->store(thread_pointer());
    while (true) real_pause();
  };
  pthread_t thread{};
  const int error = pthread_create(&thread, &attributes, report_and_sleep, &pointer);
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::runtime_error(std::string("no room for thread_local variables: ") + std::strerror(error));
  while (pointer == nullptr) std::this_thread::yield();
  return static_cast<char*>(pointer.load());
}

/// It runs at every context switch, where a call of `memcpy` would cost more than the copy.
void copy_words(char* to, const char* from, std::size_t bytes) {
  constexpr std::size_t usual_bytes = 4 * sizeof(Word);
  if (bytes == usual_bytes) [[likely]] {
    std::memcpy(to, from, usual_bytes);
    return;
  }
  for (std::size_t at = 0; at < bytes; at += sizeof(Word))
    *reinterpret_cast<volatile Word*>(to + at) = peek(from + at, sizeof(Word));
}

}  // namespace

ThreadLocals::ThreadLocals()
    : borrows_(&user_ == &images().front() && user_.thread_locals.size != 0),
      real_pointer_(static_cast<char*>(thread_pointer())),
      current_pointer_(real_pointer_),
      current_errno_(&errno),
      block_offset_(borrows_ ? user_.thread_locals.start - real_pointer_ : 0) {
  // Where libstdc++ is linked statically, its variables are among the executable's.
  const void* const exceptions = abi::__cxa_get_globals();
  for (const Image& image : images()) {
    if (image.owner == Image::Owner::cpp_runtime) current_cpp_state_ = image.thread_locals;
  }
  if (!current_cpp_state_.holds(exceptions) || current_cpp_state_.size > LibraryState().cpp.size())
    current_cpp_state_ = {exceptions, 2 * sizeof(void*)};
}

void ThreadLocals::add_slot() {
  Slot& slot = slots_.emplace_back();
  if (user_.thread_locals.size == 0) return;
  constexpr std::size_t granule = std::size_t{1} << 18U;
  const std::size_t bytes = (user_.thread_locals.size / granule + 2) * granule;
  slot.block = map_fixed(FixedRegion::thread_locals, (slots_.size() - 1) * bytes, bytes);
  if (!borrows_) return;
  slot.borrowed_pointer = pointer_of_sleeping_thread({slot.block, bytes});
  slot.block = slot.borrowed_pointer + block_offset_;
}

/// Follows a change of the thread pointer, from which all these variables are at fixed distances.
void ThreadLocals::point_at(char* pointer) {
  const std::ptrdiff_t distance = pointer - std::exchange(current_pointer_, pointer);
  current_errno_ = reinterpret_cast<int*>(reinterpret_cast<char*>(current_errno_) + distance);
  current_cpp_state_.start += distance;
}

void ThreadLocals::save(LibraryState& state) const {
  state.error_number = *current_errno_;
  copy_words(state.cpp.data(), current_cpp_state_.start, current_cpp_state_.size);
}

void ThreadLocals::load(const LibraryState& state) const {
  *current_errno_ = state.error_number;
  copy_words(current_cpp_state_.start, state.cpp.data(), current_cpp_state_.size);
}

void ThreadLocals::begin_execution() {
  // The caller need not be the same real thread each time.
  point_at(real_pointer_ = static_cast<char*>(thread_pointer()));
  for (; used_slots_ > 0; --used_slots_) slots_[used_slots_ - 1].is_fresh = true;
  current_.reset();
}

void ThreadLocals::move_to(ThreadId thread) {
  while (slots_.size() <= index(thread)) add_slot();
  Slot& slot = slots_[index(thread)];
  if (borrows_) {
    set_thread_pointer(slot.borrowed_pointer);
    point_at(slot.borrowed_pointer);
  } else {
    save(current_ ? slots_[index(*current_)].saved : real_state_);
  }
  current_ = thread;
  if (!std::exchange(slot.is_fresh, false)) [[likely]] {
    if (!borrows_) load(slot.saved);
    return;
  }
  used_slots_ = std::max(used_slots_, index(thread) + 1);
  load({});
  if (slot.block == nullptr) return;
  std::memset(slot.block, 0, user_.thread_locals.size);
  std::memcpy(slot.block, user_.initial_thread_locals.start, user_.initial_thread_locals.size);
}

void ThreadLocals::end_execution() {
  if (!std::exchange(current_, std::nullopt)) return;
  borrows_ ? set_thread_pointer(real_pointer_) : load(real_state_);
}

bool ThreadLocals::is_unsupported(const void* address) {
  return std::any_of(images().begin() + 1, images().end(), [&](const Image& image) {
    return image.owner == Image::Owner::user && image.thread_locals.start != nullptr &&
           image.thread_locals.holds(address);
  });
}

std::optional<ThreadLocals::Place> ThreadLocals::place_of(const void* address) const {
  for (std::size_t thread = 0; thread < slots_.size(); ++thread) {
    const ByteRange block(slots_[thread].block, user_.thread_locals.size);
    if (block.holds(address))
      return Place{static_cast<ThreadId>(thread),
                   static_cast<std::size_t>(static_cast<const char*>(address) - block.start)};
  }
  return std::nullopt;
}

}  // namespace slotcheck
