#include <slotcheck/scheduler/runtime/arena.hpp>

#include <fmt/format.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstring>

namespace slotcheck {

void Arena::clear() {
  constexpr std::size_t arena_bytes = std::size_t{256} << 20U;
  if (base_ == nullptr) {
    void* const memory =
        mmap(nullptr, arena_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    base_ = static_cast<char*>(memory);
    mapped_bytes_ = arena_bytes;
  }
  used_ = 0;
  blocks_.clear();
}

void* Arena::allocate(std::size_t size, std::size_t alignment) {
  // Memory that was never written must not look like zeros, nor like an earlier execution's.
  constexpr int unwritten_byte = 0xcd;
  alignment = std::max(alignment, alignof(std::max_align_t));
  const std::size_t start = used_ + -reinterpret_cast<std::uintptr_t>(base_ + used_) % alignment;
  if (start >= mapped_bytes_ || size >= mapped_bytes_ - start) return nullptr;
  used_ = start + std::max<std::size_t>(size, 1);
  blocks_.push_back({base_ + start, size, false});
  return std::memset(base_ + start, unwritten_byte, size);
}

Arena::Block& Arena::block_at(const void* address) {
  return *std::prev(std::partition_point(blocks_.begin() + 1, blocks_.end(),
                                         [&](const Block& block) { return block.start <= address; }));
}

std::string Arena::name_of(const void* address) {
  const Block& block = block_at(address);
  const std::ptrdiff_t number = &block - blocks_.data();
  return fmt::format("{}+{}", number == 0 ? "this" : fmt::format("heap{}", number),
                     static_cast<const char*>(address) - block.start);
}

}  // namespace slotcheck
