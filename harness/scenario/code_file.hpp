// The machine code in an executable or a shared object, which need not be loaded.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/instructions.hpp>

struct Elf;

namespace slotcheck {

struct Callee {
  std::uintptr_t address;
  /// Empty if the file is stripped of it.
  std::string symbol;
  bool is_in_shared_library;
};

/// Addresses are as in the file.
class CodeFile {
 public:
  /// Throws `Error`.
  explicit CodeFile(const std::string& path);

  /// Cuts the code from `start` to `end` wherever a symbol begins a function, and gives the bounds of the parts.
  [[nodiscard]] std::vector<std::uintptr_t> bounds_between(std::uintptr_t start, std::uintptr_t end) const;
  [[nodiscard]] std::vector<Instruction> instructions_between(std::uintptr_t start, std::uintptr_t end) const;
  [[nodiscard]] std::string symbol_at(std::uintptr_t address) const;
  /// For a call or a jump, unless it is through a pointer.
  [[nodiscard]] std::optional<Callee> callee_of(const Instruction& instruction) const;

 private:
  struct Section {
    std::uintptr_t start = 0;
    std::span<const std::uint8_t> bytes;
  };

  std::unique_ptr<Elf, int (*)(Elf*)> elf_;
  Section text_;
  std::vector<Section> stubs_;
  std::map<std::uintptr_t, std::string_view> functions_;
  /// By the address that the loader puts theirs at.
  std::map<std::uintptr_t, std::string_view> imports_;
};

}  // namespace slotcheck
