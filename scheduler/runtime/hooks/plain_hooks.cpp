// Plain accesses, copies, and the count of basic blocks.
#include <algorithm>
#include <array>
#include <cstddef>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {

extern "C" {
void* __real_memmove(void* to, const void* from, std::size_t size);
void* __real_memset(void* to, int byte, std::size_t size);
int __real_memcmp(const void* left, const void* right, std::size_t size);
}

void* copy_bytes(void* to, const void* from, std::size_t size, const void* code) {
  if (in_user_code() && size != 0) [[unlikely]] {
    const InHook in_hook;
    Runtime::get().before_copy({to, size}, {from, size}, code);
  }
  return __real_memmove(to, from, size);
}

void* fill_bytes(void* to, int byte, std::size_t size, const void* code) {
  if (in_user_code() && size != 0) [[unlikely]] {
    const InHook in_hook;
    Runtime::get().before_copy({to, size}, {}, code);
  }
  return __real_memset(to, byte, size);
}

/// A byte at a time would be slow, and both sides at once impossible: reading one may change what the other shows.
int compare_bytes(const void* left, const void* right, std::size_t size, const void* code) {
  if (!in_user_code()) return __real_memcmp(left, right, size);
  for (std::size_t done = 0; done < size; done += sizeof(Word)) {
    const std::size_t part = std::min(size - done, sizeof(Word));
    std::array<Word, 2> words{};
    for (std::size_t side = 0; side < words.size(); ++side) {
      const char* const bytes = static_cast<const char*>(side == 0 ? left : right) + done;
      with_runtime([](Runtime& runtime) { runtime.settle(); });
      on_read(bytes, part, code);
      __real_memmove(&words[side], bytes, part);
    }
    if (const int order = __real_memcmp(words.data(), &words[1], part)) return order;
  }
  return 0;
}

namespace {

[[gnu::noinline]] void check_for_hang(const void* code) {
  with_runtime([&](Runtime& runtime) { runtime.check_for_hang(code); });
}
[[gnu::noinline]] void enter_function(const void* return_address, void* stack_pointer, const void* code) {
  with_runtime([&](Runtime& runtime) { runtime.enter_function(return_address, stack_pointer, code); });
}
[[gnu::noinline]] void leave_function(void* stack_pointer, const void* code) {
  with_runtime([&](Runtime& runtime) { runtime.leave_function(stack_pointer, code); });
}

}  // namespace

#define SLOTCHECK_PLAIN_HOOKS(size)                                                             \
  void __tsan_read##size(void* address) { on_read<size>(address, SLOTCHECK_CALLER); }           \
  void __tsan_write##size(void* address) { on_write<size>(address, SLOTCHECK_CALLER); }         \
  void __tsan_unaligned_read##size(void* address) { on_read(address, size, SLOTCHECK_CALLER); } \
  void __tsan_unaligned_write##size(void* address) { on_write(address, size, SLOTCHECK_CALLER); }

#define SLOTCHECK_COPY_HOOKS(prefix)                                                                                  \
  void* prefix##memcpy(void* to, const void* from, std::size_t size) {                                                \
    return copy_bytes(to, from, size, SLOTCHECK_CALLER);                                                              \
  }                                                                                                                   \
  void* prefix##memmove(void* to, const void* from, std::size_t size) {                                               \
    return copy_bytes(to, from, size, SLOTCHECK_CALLER);                                                              \
  }                                                                                                                   \
  void* prefix##memset(void* to, int byte, std::size_t size) { return fill_bytes(to, byte, size, SLOTCHECK_CALLER); } \
  int prefix##memcmp(const void* left, const void* right, std::size_t size) {                                         \
    return compare_bytes(left, right, size, SLOTCHECK_CALLER);                                                        \
  }

extern "C" {

SLOTCHECK_PLAIN_HOOKS(1)
SLOTCHECK_PLAIN_HOOKS(2)
SLOTCHECK_PLAIN_HOOKS(4)
SLOTCHECK_PLAIN_HOOKS(8)
SLOTCHECK_PLAIN_HOOKS(16)

// Called by the linker's --wrap, by Clang 15 and later, and through prelude.hpp.
SLOTCHECK_COPY_HOOKS(__wrap_)
SLOTCHECK_COPY_HOOKS(__tsan_)
SLOTCHECK_COPY_HOOKS(slotcheck_)

void __tsan_read_range(void* address, std::size_t size) {
  on_read(address, size, SLOTCHECK_CALLER);
  if (in_user_code()) Runtime::get().note_range_read({address, size});
}
void __tsan_write_range(void* address, std::size_t size) { on_write(address, size, SLOTCHECK_CALLER); }
void __tsan_vptr_read(void** address) { on_read(address, sizeof *address, SLOTCHECK_CALLER); }
void __tsan_vptr_update(void** address, void* table) {
  if (!watches(address)) return;
  const void* const code = SLOTCHECK_CALLER;
  with_runtime([&](Runtime& runtime) { runtime.before_setting_table(address, table, code); });
}

void __sanitizer_cov_trace_pc() {
  if (in_user_code() && Runtime::get().count_block()) [[unlikely]]
    check_for_hang(SLOTCHECK_CALLER);
}

void __tsan_func_entry(void* return_address) {
  if (in_user_code() && Runtime::get().follows_calls())
    enter_function(return_address, __builtin_dwarf_cfa(), SLOTCHECK_CALLER);
}
void __tsan_func_exit() {
  if (in_user_code() && Runtime::get().follows_calls()) leave_function(__builtin_dwarf_cfa(), SLOTCHECK_CALLER);
}

// Compilers and libraries call these too, and the simulation needs nothing from them.
void __tsan_init() {}
void __tsan_mutex_destroy(void* /*mutex*/, unsigned /*flags*/) {}
void __tsan_mutex_pre_lock(void* /*mutex*/, unsigned /*flags*/) {}
void __tsan_mutex_post_lock(void* /*mutex*/, unsigned /*flags*/, int /*depth*/) {}
int __tsan_mutex_pre_unlock(void* /*mutex*/, unsigned /*flags*/) { return 0; }
void __tsan_mutex_post_unlock(void* /*mutex*/, unsigned /*flags*/) {}
void __tsan_mutex_pre_signal(void* /*mutex*/, unsigned /*flags*/) {}
void __tsan_mutex_post_signal(void* /*mutex*/, unsigned /*flags*/) {}
void __tsan_ignore_thread_begin() {}
void __tsan_ignore_thread_end() {}

}  // extern "C"

}  // namespace slotcheck::hooks
