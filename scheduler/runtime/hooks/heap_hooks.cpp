// What the register allocates comes from the execution's arena.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstring>
#include <new>

#include <slotcheck/scheduler/runtime/hooks/hook.hpp>

namespace slotcheck::hooks {

extern "C" {
void* __real_malloc(std::size_t size);
void* __real_calloc(std::size_t count, std::size_t size);
void* __real_realloc(void* old, std::size_t size);
int __real_posix_memalign(void** result, std::size_t alignment, std::size_t size);
void __real_free(void* address);
void* slotcheck_memmove(void* to, const void* from, std::size_t size);
}

namespace {

void* allocate(std::size_t size, std::size_t alignment = alignof(std::max_align_t)) {
  if (in_user_code) {
    const InHook in_hook;
    return Runtime::get().allocate(size, alignment);
  }
  if (alignment <= alignof(std::max_align_t)) return __real_malloc(size);
  void* memory = nullptr;
  return __real_posix_memalign(&memory, alignment, size) == 0 ? memory : nullptr;
}

void* allocate_or_throw(std::size_t size, std::size_t alignment = alignof(std::max_align_t)) {
  void* const memory = allocate(std::max<std::size_t>(size, 1), alignment);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void deallocate(void* address, const void* code) {
  if (!Arena::holds(address)) {
    // What was allocated before the execution is pointed to again once the globals are put back.
    if (!in_user_code) __real_free(address);
  } else if (in_user_code) {
    const InHook in_hook;
    Runtime::get().free(address, code);
  }
}

/// A real mapping would outlast the execution, since the register is never destroyed.
void* map_pages(std::size_t size, int flags, const void* code) {
  if ((flags & (MAP_ANONYMOUS | MAP_FIXED)) != MAP_ANONYMOUS)
    Runtime::get().refuse("mmap of a file or at a fixed address", code);
  const InHook in_hook;
  return std::memset(Runtime::get().allocate(size, static_cast<std::size_t>(getpagesize())), 0, size);
}

int unmap_pages(void* address, std::size_t size, const void* code) {
  if (Arena::holds(address) && size >= Runtime::get().size_of_block(address)) deallocate(address, code);
  return 0;
}

}  // namespace

extern "C" {

SLOTCHECK_REPLACED_HOOK(void*, mmap, (void* at, std::size_t size, int access, int flags, int file, off_t offset),
                        (at, size, access, flags, file, offset), map_pages(size, flags, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(int, munmap, (void* at, std::size_t size), (at, size), unmap_pages(at, size, SLOTCHECK_CALLER))

void* __wrap_malloc(std::size_t size) { return allocate(size); }
void* __wrap_aligned_alloc(std::size_t alignment, std::size_t size) { return allocate(size, alignment); }
void __wrap_free(void* address) { deallocate(address, SLOTCHECK_CALLER); }

int __wrap_posix_memalign(void** result, std::size_t alignment, std::size_t size) {
  if (!in_user_code) return __real_posix_memalign(result, alignment, size);
  void* const memory = allocate(size, alignment);
  on_write(result, sizeof *result, SLOTCHECK_CALLER);
  *result = memory;
  return 0;
}

void* __wrap_calloc(std::size_t count, std::size_t size) {
  if (!in_user_code) return __real_calloc(count, size);
  if (__builtin_mul_overflow(count, size, &size)) return nullptr;
  const InHook in_hook;
  return std::memset(Runtime::get().allocate(size, 1), 0, size);
}

void* __wrap_realloc(void* old, std::size_t size) {
  if (!in_user_code) return __real_realloc(old, size);
  if (old != nullptr && !Arena::holds(old))
    Runtime::get().refuse("realloc on memory from before the register was made", SLOTCHECK_CALLER);
  void* const memory = allocate(size);
  if (old != nullptr) slotcheck_memmove(memory, old, std::min(size, Runtime::get().size_of_block(old)));
  deallocate(old, SLOTCHECK_CALLER);
  return memory;
}

}  // extern "C"

}  // namespace slotcheck::hooks

// These are replaced and not wrapped, since the standard library's own code frees what the register allocated. Its
// array and nothrow forms call them.
void* operator new(std::size_t size) { return slotcheck::hooks::allocate_or_throw(size); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return slotcheck::hooks::allocate_or_throw(size, static_cast<std::size_t>(alignment));
}
void operator delete(void* address) noexcept { slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER); }
void operator delete(void* address, std::size_t /*size*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
void operator delete(void* address, std::align_val_t /*alignment*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
void operator delete(void* address, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
