#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace slotcheck {

/// The heap of one execution. Addresses are the same each time and never used twice, and emptying it cleans up
/// after threads that were abandoned.
class Arena {
 public:
  struct Block {
    char* start;
    std::size_t size;
    bool is_freed;
  };

  /// Is safe to ask before any arena exists.
  static bool holds(const void* address) {
    return reinterpret_cast<std::uintptr_t>(address) - reinterpret_cast<std::uintptr_t>(base_) < mapped_bytes_;
  }

  void clear();
  /// Null if the arena is full.
  void* allocate(std::size_t size, std::size_t alignment);
  /// The block that starts at or before the address, which the arena must hold.
  Block& block_at(const void* address);
  /// As in "this+8" and "heap2+16".
  std::string name_of(const void* address);

 private:
  static inline char* base_ = nullptr;
  static inline std::size_t mapped_bytes_ = 0;
  std::size_t used_ = 0;
  std::vector<Block> blocks_;
};

}  // namespace slotcheck
