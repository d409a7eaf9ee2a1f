#include <slotcheck/harness/scenario/instructions.hpp>

#ifdef __x86_64__
#include <Zydis/Zydis.h>
#endif

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

namespace slotcheck {

#ifdef __x86_64__
namespace {

using Operands = std::span<const ZydisDecodedOperand>;

Instruction::Kind kind_of(const ZydisDecodedInstruction& decoded, Operands operands) {
  using enum Instruction::Kind;
  const ZydisMnemonic name = decoded.mnemonic;
  if (name == ZYDIS_MNEMONIC_CALL) return call;
  if (name == ZYDIS_MNEMONIC_JMP) return jump;
  if (name == ZYDIS_MNEMONIC_MFENCE) return fence;
  const auto memory = std::ranges::find_if(operands, [](const ZydisDecodedOperand& operand) {
    return operand.type == ZYDIS_OPERAND_TYPE_MEMORY && operand.mem.type != ZYDIS_MEMOP_TYPE_AGEN;
  });
  if (memory == operands.end() || name == ZYDIS_MNEMONIC_NOP) return other;

  const ZydisRegister base = memory->mem.base;
  if ((decoded.attributes & ZYDIS_ATTRIB_HAS_LOCK) != 0) {
    // A locked instruction that changes nothing on the stack is the usual way to write a fence.
    const bool changes_nothing = (name == ZYDIS_MNEMONIC_OR || name == ZYDIS_MNEMONIC_ADD) &&
                                 operands[1].type == ZYDIS_OPERAND_TYPE_IMMEDIATE && operands[1].imm.value.u == 0;
    if (base == ZYDIS_REGISTER_RSP && (changes_nothing || name == ZYDIS_MNEMONIC_NOT)) return fence;
    return base == ZYDIS_REGISTER_RBP && changes_nothing ? fence : atomic;
  }
  if (name == ZYDIS_MNEMONIC_XCHG ||
      std::string_view(ZydisMnemonicGetString(name)).find("movnt") != std::string_view::npos)
    return atomic;
  const bool is_own = base == ZYDIS_REGISTER_RSP || base == ZYDIS_REGISTER_RBP || base == ZYDIS_REGISTER_RIP;
  return is_own || (base == ZYDIS_REGISTER_NONE && memory->mem.index == ZYDIS_REGISTER_NONE) ? other : access;
}

}  // namespace

Instruction decode(std::span<const std::uint8_t> bytes, std::uintptr_t address) {
  ZydisDecoder decoder;
  ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
  ZydisDecodedInstruction decoded;
  std::array<ZydisDecodedOperand, ZYDIS_MAX_OPERAND_COUNT> operands;
  if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, bytes.data(), bytes.size(), &decoded, operands.data())))
    return {address};
  Instruction instruction{address, decoded.length, kind_of(decoded, {operands.data(), decoded.operand_count})};
  ZyanU64 target = 0;
  if (instruction.kind >= Instruction::Kind::call &&
      ZYAN_SUCCESS(ZydisCalcAbsoluteAddress(&decoded, operands.data(), address, &target))) {
    instruction.target = target;
    instruction.is_indirect = operands[0].type == ZYDIS_OPERAND_TYPE_MEMORY;
  }
  return instruction;
}

std::optional<std::uintptr_t> slot_of_stub(std::span<const std::uint8_t> bytes, std::uintptr_t address) {
  Instruction jump = decode(bytes, address);
  // A landing pad may come first.
  if (!jump.is_indirect) jump = decode(bytes.subspan(jump.length), address + jump.length);
  return jump.is_indirect ? std::optional(jump.target) : std::nullopt;
}

const char* target_of_call(const char* code) {
  std::int32_t distance = 0;
  std::memcpy(&distance, code + 1, sizeof distance);
  return *code == '\xe8' ? code + 1 + sizeof distance + distance : nullptr;
}
#else
// AArch64's instructions are all of one length, and a few masks tell the groups apart.
namespace {

std::uint32_t word_at(std::span<const std::uint8_t> bytes, std::size_t number) {
  std::uint32_t word = 0;
  if (bytes.size() >= (number + 1) * sizeof word) std::memcpy(&word, &bytes[number * sizeof word], sizeof word);
  return word;
}

}  // namespace

Instruction decode(std::span<const std::uint8_t> bytes, std::uintptr_t address) {
  using enum Instruction::Kind;
  const std::uint32_t word = word_at(bytes, 0);
  if ((word & 0x7c000000) == 0x14000000)
    return {address, sizeof word, word >> 31U != 0 ? call : jump,
            address + (static_cast<std::int32_t>(word << 6U) >> 4)};
  const bool is_barrier = (word & 0xfffff0df) == 0xd503309f;
  const bool is_exclusive_or_ordered = (word & 0x3f000000) == 0x08000000;
  const bool is_atomic_update = (word & 0x3f200c00) == 0x38200000;
  if (is_barrier || is_exclusive_or_ordered || is_atomic_update) return {address, sizeof word, atomic};
  const bool has_base = (word & 0x0a000000) == 0x08000000 && (word & 0x3b000000) != 0x18000000;
  const std::uint32_t base = word >> 5U & 31U;
  return {address, sizeof word, has_base && base != 29 && base != 31 ? access : other};
}

/// A stub has an ADRP of the slot's page, perhaps after a landing pad, and then a load from that.
std::optional<std::uintptr_t> slot_of_stub(std::span<const std::uint8_t> bytes, std::uintptr_t address) {
  for (const std::size_t number : {0U, 1U}) {
    const std::uint32_t page = word_at(bytes, number);
    if ((page & 0x9f000000) != 0x90000000) continue;
    const std::int64_t pages =
        static_cast<std::int32_t>(page << 8U) >> 13 << 2 | static_cast<std::int32_t>(page >> 29U & 3U);
    return ((address + 4 * number) & ~std::uintptr_t{0xfff}) + pages * 4096 +
           8 * (word_at(bytes, number + 1) >> 10U & 0xfffU);
  }
  return std::nullopt;
}

const char* target_of_call(const char* code) {
  const Instruction instruction = decode({reinterpret_cast<const std::uint8_t*>(code), 4}, 0);
  return instruction.kind == Instruction::Kind::call ? code + static_cast<std::ptrdiff_t>(instruction.target) : nullptr;
}
#endif

}  // namespace slotcheck
