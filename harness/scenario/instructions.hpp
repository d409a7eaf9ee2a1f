// What slotcheck needs to know of this processor's instructions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

namespace slotcheck {

struct Instruction {
  enum class Kind : std::uint8_t {
    other,
    /// A full fence that can be simulated.
    fence,
    /// Any other that locks or orders memory.
    atomic,
    /// Other than to its own frame and to constants.
    access,
    call,
    jump
  };

  std::uintptr_t address = 0;
  std::size_t length = 1;
  Kind kind = Kind::other;
  /// For a call or jump: where it goes or, if it is indirect, the fixed address that holds that. 0 if neither is known.
  std::uintptr_t target = 0;
  bool is_indirect = false;
};

/// The first in the bytes, which are at that address.
Instruction decode(std::span<const std::uint8_t> bytes, std::uintptr_t address);
/// For a stub of the procedure linkage table: the address that holds its function's.
std::optional<std::uintptr_t> slot_of_stub(std::span<const std::uint8_t> bytes, std::uintptr_t address);

/// The address that a direct call at `code` would go to. The bytes need not be an instruction.
const char* target_of_call(const char* code);

}  // namespace slotcheck
