// Included before everything else in a user's instrumented C or C++, to close the gaps in the compilers' hooks.
#pragma once
#pragma GCC system_header

#if defined(__cplusplus) && __has_include(<__config>)
#error "slotcheck simulates libstdc++, and not libc++, whose locks and waits it would miss: leave out -stdlib=libc++"
#endif

// Some libraries use stronger orders when they see ThreadSanitizer, and then the test would not be of the real code.
#undef __SANITIZE_THREAD__

#ifdef __cplusplus
#define SLOTCHECK_C_FUNCTION extern "C" __attribute__((nothrow))
#else
#define SLOTCHECK_C_FUNCTION __attribute__((nothrow))
#endif
SLOTCHECK_C_FUNCTION void* slotcheck_memmove(void* to, const void* from, __SIZE_TYPE__ size);
SLOTCHECK_C_FUNCTION void* slotcheck_memset(void* to, int byte, __SIZE_TYPE__ size);
SLOTCHECK_C_FUNCTION int slotcheck_memcmp(const void* left, const void* right, __SIZE_TYPE__ size);

#ifdef __clang__
#undef __has_feature
#define SLOTCHECK_HIDES_thread_sanitizer 1
#define __has_feature(name) (__has_extension(name) && !SLOTCHECK_HIDES_##name)

// Clang's one hook for compare-exchange cannot fail spuriously.
#ifdef __cplusplus
SLOTCHECK_C_FUNCTION bool slotcheck_compare_exchange(__SIZE_TYPE__ size, volatile void* target, void* expected,
                                                     const void* desired, bool is_weak, int order, int failure_order);
template <class Target, class Value>
[[gnu::always_inline, gnu::nodebug]] inline bool slotcheck_compare_with(Target* target, Value* expected,
                                                                        const __typeof__(Value)* desired, bool is_weak,
                                                                        int order, int failure_order) {
  return slotcheck_compare_exchange(sizeof(Target), target, expected, desired, is_weak, order, failure_order);
}
template <class Target, class Value, class Desired>
[[gnu::always_inline, gnu::nodebug]] inline bool slotcheck_compare_with_value(Target* target, Value* expected,
                                                                              Desired desired, bool is_weak, int order,
                                                                              int failure_order) {
  const Value value = (Value)desired;
  return slotcheck_compare_with(target, expected, &value, is_weak, order, failure_order);
}
#define __atomic_compare_exchange(...) slotcheck_compare_with(__VA_ARGS__)
#define __atomic_compare_exchange_n(...) slotcheck_compare_with_value(__VA_ARGS__)
#else
SLOTCHECK_C_FUNCTION _Bool slotcheck_compare_exchange(__SIZE_TYPE__ size, volatile void* target, void* expected,
                                                      const void* desired, _Bool is_weak, int order, int failure_order);
#define __atomic_compare_exchange(target, ...) slotcheck_compare_exchange(sizeof *(target), target, __VA_ARGS__)
#define __atomic_compare_exchange_n(target, expected, desired, ...)                                            \
  __extension__({                                                                                              \
    __typeof__(((void)0, *(expected))) slotcheck_desired = (desired);                                          \
    __atomic_compare_exchange((volatile __typeof__(slotcheck_desired)*)(target), expected, &slotcheck_desired, \
                              __VA_ARGS__);                                                                    \
  })
#define __c11_atomic_compare_exchange_weak(target, expected, desired, ...) \
  __atomic_compare_exchange_n(target, expected, desired, 1, __VA_ARGS__)
#endif
#else
// GCC expands these in place with no hook, whatever the flags.
#define __builtin_memcpy(...) slotcheck_memmove(__VA_ARGS__)
#define __builtin_memmove(...) slotcheck_memmove(__VA_ARGS__)
#define __builtin_memset(...) slotcheck_memset(__VA_ARGS__)
#ifdef __cplusplus
#define __builtin_memcmp(...) \
  (__builtin_is_constant_evaluated() ? __builtin_memcmp(__VA_ARGS__) : slotcheck_memcmp(__VA_ARGS__))
#else
#define __builtin_memcmp(...) slotcheck_memcmp(__VA_ARGS__)
#endif
#endif
