// Memory that is at the same address in every process. Programs hash and compare addresses, so a token could not
// otherwise be replayed.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <new>

namespace slotcheck {

/// They are far from where Linux puts anything else, and within the 39 bits that small ARM systems have.
enum class FixedRegion : std::uintptr_t {
  program = 0x10'0000'0000,
  heap = 0x11'0000'0000,
  thread_locals = 0x12'0000'0000,
  stacks = 0x20'0000'0000
};

/// Zeroed memory that is never unmapped. It is somewhere else if that address is taken.
inline char* map_fixed(FixedRegion region, std::size_t offset, std::size_t bytes) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  void* const wanted = reinterpret_cast<void*>(static_cast<std::uintptr_t>(region) + offset);
  void* const memory = mmap(wanted, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw std::bad_alloc();
  return static_cast<char*>(memory);
}

}  // namespace slotcheck
