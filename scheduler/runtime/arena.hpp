#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <slotcheck/scheduler/memory/graph.hpp>
#include <slotcheck/scheduler/runtime/shadow.hpp>

namespace slotcheck {

/// The heap of one execution. Addresses are the same each time, and emptying it cleans up after threads that were
/// abandoned.
class Arena {
 public:
  static constexpr std::size_t capacity = std::size_t{1} << 30U;
  /// Memory that was never written, or is freed, must look neither like zeros nor like an earlier execution's.
  static constexpr unsigned char unwritten_byte = 0xcd;
  static constexpr unsigned char freed_byte = 0xdd;

  struct Block {
    ByteRange bytes;
    bool is_freed = false;
    /// Set if other threads must be shown to use it only after `made_after`, the last event of its `maker`.
    bool checks_birth = false;
    /// The thread that allocated it or, if it is freed, that freed it; and the site of that call.
    ThreadId maker{};
    const void* made_at = nullptr;
    const void* allocated_at = nullptr;
    EventId made_after = initial_event;
    PieceId first_piece = no_piece;
  };

  /// Is safe to ask before any arena exists.
  static bool holds(const volatile void* address) { return mapping_.holds(address); }

  /// Blocks will be at least `gap` bytes apart, so that an access outside one is not inside the next.
  void clear(std::size_t gap);
  /// Null if the arena is full. References to blocks last until the next call.
  Block* allocate(std::size_t size, std::size_t alignment);
  void free(Block& block);
  /// A recently freed block that would do, of this thread or of any; null if there is none.
  [[nodiscard]] Block* freed_block(std::size_t size, std::size_t alignment, std::optional<ThreadId> freed_by);
  void revive(Block& block);

  /// The block that holds the address or is nearest to it. There must be one.
  Block& block_at(const void* address) {
    if (recent_ >= blocks_.size() || !blocks_[recent_].bytes.holds(address)) recent_ = search_for(address);
    return blocks_[recent_];
  }
  /// Null unless the bytes are all in a block that is in use.
  [[gnu::always_inline]] Block* block_covering(ByteRange bytes) {
    if (!holds(bytes.start) || is_empty()) return nullptr;
    Block& block = block_at(bytes.start);
    return !block.is_freed && block.bytes.covers(bytes) ? &block : nullptr;
  }
  [[nodiscard]] std::size_t number_of(const Block& block) const {
    return static_cast<std::size_t>(&block - blocks_.data());
  }
  Block& operator[](std::size_t number) { return blocks_[number]; }
  [[nodiscard]] std::size_t blocks() const { return blocks_.size(); }
  [[nodiscard]] bool is_empty() const { return blocks_.empty(); }

 private:
  [[nodiscard]] std::size_t search_for(const void* address) const;

  static inline ByteRange mapping_;
  /// The number of the block that was last looked up.
  std::size_t recent_ = 0;
  std::size_t gap_ = 0;
  std::size_t used_ = 0;
  std::vector<Block> blocks_;
  /// Numbers of blocks, the latest last.
  std::vector<std::size_t> freed_;
};

}  // namespace slotcheck
