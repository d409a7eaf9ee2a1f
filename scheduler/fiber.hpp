#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define SLOTCHECK_ASAN
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SLOTCHECK_ASAN
#endif
#endif

namespace slotcheck {

/// A point of execution that can be left and resumed. It uses Boost.Context's bare switch, because
/// `boost::context::fiber` unwinds a suspended stack when it is destroyed, which aborts under a `noexcept` frame.
class Context {
 public:
  /// Suspends the caller as this context and resumes `next`.
  [[gnu::always_inline]] void switch_to(Context& next) {
    announce_switch(next);
    arrive(boost::context::detail::jump_fcontext(next.resume_point_, this));
  }

 protected:
  /// Stores where the context that has just left can be resumed.
  [[gnu::always_inline]] static void arrive(boost::context::detail::transfer_t from) {
    auto* previous = static_cast<Context*>(from.data);
    previous->resume_point_ = from.fctx;
    previous->confirm_switch();
  }

  boost::context::detail::fcontext_t resume_point_ = nullptr;
  const void* stack_bottom_ = nullptr;
  std::size_t stack_size_ = 0;

 private:
#ifdef SLOTCHECK_ASAN
  void announce_switch(const Context& next);
  void confirm_switch();
#else
  void announce_switch(const Context& /*next*/) {}
  void confirm_switch() {}
#endif
};

/// A context with a guarded stack, which serves one execution after another. Only one engine runs at a time, so the
/// fibers of all engines that have the same number share a stack.
class Fiber : public Context {
 public:
  explicit Fiber(std::size_t number);

  /// Abandons whatever was running. The next switch to the fiber calls `Entry`, which must never return.
  template <void (*Entry)()>
  void restart() {
    forget_frames();
    resume_point_ = boost::context::detail::make_fcontext(stack_top(), stack_size_, &enter<Entry>);
  }

  [[nodiscard]] char* stack_bottom() const { return static_cast<char*>(const_cast<void*>(stack_bottom_)); }
  [[nodiscard]] char* stack_top() const { return stack_bottom() + stack_size_; }
  [[nodiscard]] bool stack_holds(const void* address) const {
    return static_cast<std::size_t>(static_cast<const char*>(address) - static_cast<const char*>(stack_bottom_)) <
           stack_size_;
  }

 private:
  template <void (*Entry)()>
  static void enter(boost::context::detail::transfer_t from) {
    arrive(from);
    Entry();
  }

#ifdef SLOTCHECK_ASAN
  void forget_frames();
#else
  void forget_frames() {}
#endif
};

}  // namespace slotcheck
