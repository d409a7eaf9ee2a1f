#include <slotcheck/harness/scenario/code_file.hpp>

#include <fcntl.h>
#include <gelf.h>
#include <unistd.h>

#include <algorithm>

#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {
namespace {

Elf* opened_elf(const std::string& path) {
  elf_version(EV_CURRENT);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  Elf* const elf = descriptor < 0 ? nullptr : elf_begin(descriptor, ELF_C_READ_MMAP, nullptr);
  if (elf != nullptr) elf_cntl(elf, ELF_C_FDREAD);
  close(descriptor);
  if (elf == nullptr) throw Error("cannot read the machine code in " + path);
  return elf;
}

std::string_view string_in(Elf* elf, std::size_t table, std::size_t offset) {
  const char* const text = elf_strptr(elf, table, offset);
  return text == nullptr ? "" : text;
}

}  // namespace

CodeFile::CodeFile(const std::string& path) : elf_(opened_elf(path), elf_end) {
  Elf* const elf = elf_.get();
  std::size_t section_names = 0;
  elf_getshdrstrndx(elf, &section_names);
  for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf, section)) != nullptr;) {
    GElf_Shdr header;
    if (gelf_getshdr(section, &header) == nullptr) continue;
    const std::string_view name = string_in(elf, section_names, header.sh_name);
    Elf_Data* const data = name.starts_with(".debug") ? nullptr : elf_getdata(section, nullptr);
    if (data == nullptr) continue;
    if (name == ".text" || name.starts_with(".plt"))
      (name == ".text" ? text_ : stubs_.emplace_back()) = {
          header.sh_addr, {static_cast<const std::uint8_t*>(data->d_buf), data->d_size}};

    GElf_Sym symbol;
    const bool has_symbols = header.sh_type == SHT_SYMTAB || header.sh_type == SHT_DYNSYM;
    for (int number = 0; has_symbols && gelf_getsym(data, number, &symbol) != nullptr; ++number) {
      if (GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF)
        functions_.try_emplace(symbol.st_value, string_in(elf, header.sh_link, symbol.st_name));
    }

    Elf_Scn* const symbols = elf_getscn(elf, header.sh_link);
    GElf_Shdr symbols_header;
    if (header.sh_type != SHT_RELA || gelf_getshdr(symbols, &symbols_header) == nullptr) continue;
    GElf_Rela relocation;
    for (int number = 0; gelf_getrela(data, number, &relocation) != nullptr; ++number) {
      const auto which = static_cast<int>(GELF_R_SYM(relocation.r_info));
      if (which != 0 && gelf_getsym(elf_getdata(symbols, nullptr), which, &symbol) != nullptr)
        imports_[relocation.r_offset] = string_in(elf, symbols_header.sh_link, symbol.st_name);
    }
  }
}

std::vector<std::uintptr_t> CodeFile::bounds_between(std::uintptr_t start, std::uintptr_t end) const {
  std::vector<std::uintptr_t> bounds{std::max(start, text_.start)};
  end = std::min(end, text_.start + text_.bytes.size());
  for (auto next = functions_.upper_bound(bounds.front()); next != functions_.end() && next->first < end; ++next)
    bounds.push_back(next->first);
  bounds.push_back(end);
  return bounds;
}

std::vector<Instruction> CodeFile::instructions_between(std::uintptr_t start, std::uintptr_t end) const {
  std::vector<Instruction> all;
  for (std::uintptr_t at = start; at < end && at - text_.start < text_.bytes.size(); at += all.back().length)
    all.push_back(decode(text_.bytes.subspan(at - text_.start), at));
  return all;
}

std::string CodeFile::symbol_at(std::uintptr_t address) const {
  const auto found = functions_.find(address);
  return found == functions_.end() ? "" : std::string(found->second);
}

std::optional<Callee> CodeFile::callee_of(const Instruction& instruction) const {
  const std::uintptr_t target = instruction.target;
  if (target == 0) return std::nullopt;
  std::uintptr_t slot = instruction.is_indirect ? target : 0;
  for (const Section& section : stubs_) {
    if (target - section.start < section.bytes.size())
      slot = slot_of_stub(section.bytes.subspan(target - section.start), target).value_or(0);
  }
  if (slot == 0) return Callee{target, symbol_at(target), false};
  const auto import = imports_.find(slot);
  return import == imports_.end() ? std::nullopt : std::optional(Callee{target, std::string(import->second), true});
}

}  // namespace slotcheck
