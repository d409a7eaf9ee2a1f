#pragma once

#include <string_view>

namespace slotcheck::tests {

/// qemu-user on x86 lets an LDAR overtake an earlier STLR, which ARM forbids. So a register that needs that order,
/// and has no fence for it, can tear there.
inline constexpr bool is_emulated = !std::string_view(SLOTCHECK_EMULATOR).empty();

}  // namespace slotcheck::tests
