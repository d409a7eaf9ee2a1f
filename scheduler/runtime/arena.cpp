#include <slotcheck/scheduler/runtime/arena.hpp>

#include <algorithm>
#include <cstring>

#include <slotcheck/scheduler/fixed_addresses.hpp>

namespace slotcheck {

void Arena::clear(std::size_t gap) {
  if (mapping_.start == nullptr) mapping_ = {map_fixed(FixedRegion::heap, 0, capacity), capacity};
  used_ = gap_ = gap;
  blocks_.clear();
  freed_.clear();
}

Arena::Block* Arena::allocate(std::size_t size, std::size_t alignment) {
  alignment = std::max(alignment, alignof(std::max_align_t));
  const std::size_t start = used_ + -reinterpret_cast<std::uintptr_t>(mapping_.start + used_) % alignment;
  if (start >= capacity - gap_ || size >= capacity - gap_ - start) return nullptr;
  used_ = start + std::max<std::size_t>(size, 1) + gap_;
  std::memset(mapping_.start + start, unwritten_byte, size);
  return &blocks_.emplace_back(Block{{mapping_.start + start, size}});
}

void Arena::free(Block& block) {
  block.is_freed = true;
  std::memset(block.bytes.start, freed_byte, block.bytes.size);
  freed_.push_back(number_of(block));
}

Arena::Block* Arena::freed_block(std::size_t size, std::size_t alignment, std::optional<ThreadId> freed_by) {
  constexpr std::size_t most_tried = 32;
  for (std::size_t age = 1; age <= std::min(most_tried, freed_.size()); ++age) {
    Block& block = blocks_[freed_[freed_.size() - age]];
    const bool is_aligned = reinterpret_cast<std::uintptr_t>(block.bytes.start) % alignment == 0;
    if (block.bytes.size == size && is_aligned && block.maker == freed_by.value_or(block.maker)) return &block;
  }
  return nullptr;
}

void Arena::revive(Block& block) {
  freed_.erase(std::find(freed_.rbegin(), freed_.rend(), number_of(block)).base() - 1);
  block = {block.bytes};
  std::memset(block.bytes.start, unwritten_byte, block.bytes.size);
}

std::size_t Arena::search_for(const void* address) const {
  const auto begins_before = [&](const Block& block) { return block.bytes.start - gap_ / 4 <= address; };
  return number_of(*std::prev(std::partition_point(blocks_.begin() + 1, blocks_.end(), begins_before)));
}

}  // namespace slotcheck
