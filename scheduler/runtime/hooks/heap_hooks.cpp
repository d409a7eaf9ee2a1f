// What the code under test allocates comes from the execution's arena.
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
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* old, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* address);
}

namespace {

constexpr std::size_t usual_alignment = alignof(std::max_align_t);

/// What the C library allocates for itself may outlast the execution. In the first edition only direct calls counted.
[[gnu::noinline]] bool is_for_user(const void* code) {
  return with_runtime([&](Runtime& runtime) {
    const Image* const image = image_at(code);
    return image == nullptr ||
           image->owner > (runtime.is_first_edition() ? Image::Owner::cpp_runtime : Image::Owner::c_runtime);
  });
}
bool uses_arena(const void* code) { return in_user_code() && is_for_user(code); }

void* allocate(bool is_in_arena, std::size_t size, std::size_t alignment, const void* code) {
  if (is_in_arena) return with_runtime([&](Runtime& runtime) { return runtime.allocate(size, alignment, code); });
  return alignment <= usual_alignment ? __libc_malloc(size) : __libc_memalign(alignment, size);
}

void* allocate_or_throw(std::size_t size, std::size_t alignment, const void* code) {
  void* const memory = allocate(in_user_code(), std::max<std::size_t>(size, 1), alignment, code);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

void* allocate_zeroed(std::size_t size, std::size_t alignment, const void* code) {
  return with_runtime([&](Runtime& runtime) { return std::memset(runtime.allocate(size, alignment, code), 0, size); });
}

void deallocate(void* address, const void* code) {
  if (Arena::holds(address) ? in_user_code() : address != nullptr && uses_arena(code)) {
    with_runtime([&](Runtime& runtime) { runtime.free(address, code); });
  } else if (!Arena::holds(address)) {
    __libc_free(address);
  }
}

std::size_t size_of_block(const void* address) {
  return with_runtime([&](Runtime& runtime) { return runtime.size_of_block(address); });
}

/// A real mapping would outlast an execution that is abandoned.
void* map_pages(std::size_t size, int flags, const void* code) {
  if ((flags & (MAP_ANONYMOUS | MAP_FIXED)) != MAP_ANONYMOUS)
    Runtime::get().refuse("mmap of a file or at a fixed address", code);
  const auto page = static_cast<std::size_t>(getpagesize());
  return allocate_zeroed(Runtime::get().is_first_edition() ? size : (size + page - 1) / page * page, page, code);
}

int unmap_pages(void* address, std::size_t size, const void* code) {
  const std::size_t mapped = size_of_block(address);
  if (mapped != 0 && size + static_cast<std::size_t>(getpagesize()) > mapped) deallocate(address, code);
  return 0;
}

}  // namespace

extern "C" {

SLOTCHECK_REPLACED_HOOK(void*, mmap, (void* at, std::size_t size, int access, int flags, int file, off_t offset),
                        (at, size, access, flags, file, offset), map_pages(size, flags, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(void*, mmap64, (void* at, std::size_t size, int access, int flags, int file, off_t offset),
                        (at, size, access, flags, file, offset), map_pages(size, flags, SLOTCHECK_CALLER))
SLOTCHECK_REPLACED_HOOK(int, munmap, (void* at, std::size_t size), (at, size), unmap_pages(at, size, SLOTCHECK_CALLER))

SLOTCHECK_INTERPOSER(void*, malloc, (std::size_t size)) {
  return allocate(uses_arena(SLOTCHECK_CALLER), size, usual_alignment, SLOTCHECK_CALLER);
}
SLOTCHECK_INTERPOSER(void*, aligned_alloc, (std::size_t alignment, std::size_t size)) {
  return allocate(uses_arena(SLOTCHECK_CALLER), size, alignment, SLOTCHECK_CALLER);
}
SLOTCHECK_INTERPOSER(void*, memalign, (std::size_t alignment, std::size_t size)) {
  return allocate(uses_arena(SLOTCHECK_CALLER), size, alignment, SLOTCHECK_CALLER);
}
SLOTCHECK_INTERPOSER(void, free, (void* address)) { deallocate(address, SLOTCHECK_CALLER); }

SLOTCHECK_INTERPOSER(int, posix_memalign, (void** result, std::size_t alignment, std::size_t size)) {
  if (alignment % sizeof(void*) != 0 || !std::has_single_bit(alignment)) return EINVAL;
  void* const memory = allocate(uses_arena(SLOTCHECK_CALLER), size, alignment, SLOTCHECK_CALLER);
  if (memory == nullptr) return ENOMEM;
  on_write(result, sizeof *result, SLOTCHECK_CALLER);
  *result = memory;
  return 0;
}

SLOTCHECK_INTERPOSER(void*, calloc, (std::size_t count, std::size_t size)) {
  if (!uses_arena(SLOTCHECK_CALLER)) return __libc_calloc(count, size);
  return __builtin_mul_overflow(count, size, &size) ? nullptr : allocate_zeroed(size, 1, SLOTCHECK_CALLER);
}

SLOTCHECK_INTERPOSER(void*, realloc, (void* old, std::size_t size)) {
  const void* const code = SLOTCHECK_CALLER;
  if (!Arena::holds(old) && !uses_arena(code)) return __libc_realloc(old, size);
  if (old != nullptr && !Arena::holds(old))
    Runtime::get().refuse("realloc on memory that was allocated outside the execution", code);
  void* const memory = allocate(true, size, usual_alignment, code);
  if (old != nullptr) copy_bytes(memory, old, std::min(size, size_of_block(old)), code);
  deallocate(old, code);
  return memory;
}

SLOTCHECK_INTERPOSED_HOOK_IF(in_user_code() && Arena::holds(address), std::size_t, malloc_usable_size, (void* address),
                             (address), size_of_block(address))

}  // extern "C"

}  // namespace slotcheck::hooks

// The library's array and nothrow forms call these.
[[gnu::weak]] void* operator new(std::size_t size) {
  return slotcheck::hooks::allocate_or_throw(size, slotcheck::hooks::usual_alignment, SLOTCHECK_CALLER);
}
[[gnu::weak]] void* operator new(std::size_t size, std::align_val_t alignment) {
  return slotcheck::hooks::allocate_or_throw(size, static_cast<std::size_t>(alignment), SLOTCHECK_CALLER);
}
[[gnu::weak]] void operator delete(void* address) noexcept { slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER); }
[[gnu::weak]] void operator delete(void* address, std::size_t /*size*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
[[gnu::weak]] void operator delete(void* address, std::align_val_t /*alignment*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
[[gnu::weak]] void operator delete(void* address, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  slotcheck::hooks::deallocate(address, SLOTCHECK_CALLER);
}
