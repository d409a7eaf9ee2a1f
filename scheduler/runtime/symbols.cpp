#include <slotcheck/scheduler/runtime/symbols.hpp>

#include <fcntl.h>
#include <gelf.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/core/demangle.hpp>
#include <filesystem>
#include <map>
#include <unordered_map>

#include <slotcheck/scheduler/runtime/debug_entries.hpp>

namespace slotcheck {
namespace {

/// One image's file. It is mapped, and stays open as long as the process lasts.
class ObjectFile {
 public:
  explicit ObjectFile(const Image& image) : load_bias_(image.load_bias) {
    elf_version(EV_CURRENT);
    const int descriptor = open(image.path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) return;
    elf_ = elf_begin(descriptor, ELF_C_READ_MMAP, nullptr);
    if (elf_ != nullptr) elf_cntl(elf_, ELF_C_FDREAD);
    close(descriptor);
    read_symbols();
  }

  [[nodiscard]] const std::vector<Symbol>& symbols() const { return symbols_; }
  [[nodiscard]] const std::vector<std::string_view>& imports() const { return imports_; }

  bool open_debug_information() {
    if (dwarf_ == nullptr && elf_ != nullptr) dwarf_ = dwarf_begin_elf(elf_, DWARF_C_READ, nullptr);
    return dwarf_ != nullptr;
  }

  std::vector<Dwarf_Die> units() {
    std::vector<Dwarf_Die> all;
    Dwarf_CU* position = nullptr;
    Dwarf_Die unit;
    while (open_debug_information() &&
           dwarf_get_units(dwarf_, position, &position, nullptr, nullptr, &unit, nullptr) == 0)
      all.push_back(unit);
    return all;
  }

  /// Clang writes no index of addresses, so each unit is asked.
  std::optional<Dwarf_Die> unit_at(Dwarf_Addr address) {
    for (Dwarf_Die& unit : units()) {
      if (dwarf_haspc(&unit, address) > 0) return unit;
    }
    return std::nullopt;
  }

  std::vector<Dwarf_Die> scopes_at(Dwarf_Die& unit, Dwarf_Addr address) {
    const auto [functions, is_new] = functions_by_unit_.try_emplace(dwarf_dieoffset(&unit));
    if (is_new) collect_functions(unit, functions->second);
    const auto function = std::find_if(functions->second.begin(), functions->second.end(),
                                       [&](Dwarf_Die& entry) { return dwarf_haspc(&entry, address) > 0; });
    if (function == functions->second.end()) return {};
    std::vector<Dwarf_Die> scopes{*function};
    collect_scopes(*function, address, scopes);
    return scopes;
  }

 private:
  void read_symbols() {
    for (Elf_Scn* section = nullptr; (section = elf_nextscn(elf_, section)) != nullptr;) {
      GElf_Shdr header;
      if (gelf_getshdr(section, &header) == nullptr || (header.sh_type != SHT_SYMTAB && header.sh_type != SHT_DYNSYM))
        continue;
      Elf_Data* const table = elf_getdata(section, nullptr);
      GElf_Sym symbol;
      for (int number = 0; gelf_getsym(table, number, &symbol) != nullptr; ++number) {
        const unsigned type = GELF_ST_TYPE(symbol.st_info);
        const char* const name = elf_strptr(elf_, header.sh_link, symbol.st_name);
        if (name != nullptr && *name != 0 && symbol.st_shndx == SHN_UNDEF && header.sh_type == SHT_DYNSYM)
          imports_.emplace_back(name);
        if (name == nullptr || symbol.st_shndx == SHN_UNDEF || (type != STT_OBJECT && type != STT_FUNC)) continue;
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        symbols_.push_back(
            {name, {reinterpret_cast<char*>(load_bias_ + symbol.st_value), symbol.st_size}, type == STT_FUNC});
      }
    }
    std::sort(symbols_.begin(), symbols_.end(), [](const Symbol& left, const Symbol& right) {
      return std::pair(left.bytes.start, left.bytes.size) < std::pair(right.bytes.start, right.bytes.size);
    });
  }

  /// A lambda's code is listed inside the function that defines it, whose addresses do not include its own.
  static void collect_functions(Dwarf_Die& parent, std::vector<Dwarf_Die>& functions) {
    for_each_child(parent, [&](Dwarf_Die& child) {
      const int tag = dwarf_tag(&child);
      if (tag == DW_TAG_subprogram &&
          (dwarf_hasattr(&child, DW_AT_low_pc) != 0 || dwarf_hasattr(&child, DW_AT_ranges) != 0))
        functions.push_back(child);
      if (tag != DW_TAG_inlined_subroutine) collect_functions(child, functions);
    });
  }

  static void collect_scopes(Dwarf_Die& parent, Dwarf_Addr address, std::vector<Dwarf_Die>& scopes) {
    for_each_child(parent, [&](Dwarf_Die& child) {
      const int tag = dwarf_tag(&child);
      const bool holds =
          (tag == DW_TAG_inlined_subroutine || tag == DW_TAG_lexical_block) && dwarf_haspc(&child, address) > 0;
      if (holds) scopes.push_back(child);
      if (holds || tag == DW_TAG_lexical_block) collect_scopes(child, address, scopes);
    });
  }

  std::uintptr_t load_bias_;
  Elf* elf_ = nullptr;
  Dwarf* dwarf_ = nullptr;
  std::vector<Symbol> symbols_;
  std::vector<std::string_view> imports_;
  std::map<Dwarf_Off, std::vector<Dwarf_Die>> functions_by_unit_;
};

ObjectFile& file_of(const Image& image) {
  // Never destroyed, like the files.
  static auto* const files = new std::map<std::string, ObjectFile>;
  return files->try_emplace(image.path, image).first->second;
}

std::string path_in(Dwarf_Die unit, const char* file) {
  Dwarf_Attribute attribute;
  const char* const folder = dwarf_formstring(dwarf_attr(&unit, DW_AT_comp_dir, &attribute));
  return (std::filesystem::path(folder == nullptr ? "" : folder) / file).lexically_normal();
}

std::vector<SourceLine> lines_at(ObjectFile& file, Dwarf_Addr address) {
  std::optional<Dwarf_Die> unit = file.unit_at(address);
  Dwarf_Files* files = nullptr;
  if (!unit || dwarf_getsrcfiles(&*unit, &files, nullptr) != 0) return {};
  std::vector<SourceLine> lines;
  const auto add = [&](const char* name, Dwarf_Word line, Dwarf_Word column) {
    if (name == nullptr || line == 0) return;
    const std::string path = path_in(*unit, name);
    lines.push_back(
        {path, static_cast<std::uint32_t>(line), static_cast<std::uint32_t>(column), is_library_file(path)});
  };
  if (Dwarf_Line* const row = dwarf_getsrc_die(&*unit, address)) {
    int line = 0;
    int column = 0;
    dwarf_lineno(row, &line);
    dwarf_linecol(row, &column);
    add(dwarf_linesrc(row, nullptr, nullptr), line, column);
  }
  std::vector<Dwarf_Die> scopes = file.scopes_at(*unit, address);
  std::reverse(scopes.begin(), scopes.end());
  for (const Dwarf_Die& scope : scopes) {
    if (tag_of(scope) == DW_TAG_lexical_block) continue;
    const std::string_view function = name_in(scope);
    if (!lines.empty() && lines.back().function.empty()) lines.back().function = function.substr(0, function.find('<'));
    if (tag_of(scope) != DW_TAG_inlined_subroutine) continue;
    add(dwarf_filesrc(files, number_in(scope, DW_AT_call_file), nullptr, nullptr), number_in(scope, DW_AT_call_line),
        number_in(scope, DW_AT_call_column));
  }
  return lines;
}

}  // namespace

std::vector<Dwarf_Die> scopes_of_call(const void* return_address) {
  const Image* const image = image_at(return_address);
  if (image == nullptr) return {};
  const Dwarf_Addr address = file_address(return_address) - 1;
  std::optional<Dwarf_Die> unit = file_of(*image).unit_at(address);
  return unit ? file_of(*image).scopes_at(*unit, address) : std::vector<Dwarf_Die>();
}

std::vector<Dwarf_Die> instrumented_units(const Image& image) {
  std::vector<Dwarf_Die> units = file_of(image).units();
  std::erase_if(units, [](Dwarf_Die unit) {
    Dwarf_Attribute attribute;
    const char* const producer = dwarf_formstring(dwarf_attr(&unit, DW_AT_producer, &attribute));
    return producer == nullptr || std::string_view(producer).find("-fsanitize=thread") == std::string_view::npos;
  });
  return units;
}

bool is_library_file(std::string_view file) {
  constexpr std::array<std::string_view, 8> marks{"/include/c++/",   "/bits/",
                                                  "/lib/gcc/",       "/lib/clang/",
                                                  "/slotcheck.hpp",  "/scheduler/runtime/",
                                                  "/include/gtest/", "/harness/objects/api/"};
  return std::any_of(marks.begin(), marks.end(),
                     [&](std::string_view mark) { return file.find(mark) != std::string_view::npos; });
}

const std::vector<SourceLine>& lines_of_call(const void* return_address) {
  static std::unordered_map<const void*, std::vector<SourceLine>> known;
  const auto [entry, is_new] = known.try_emplace(return_address);
  if (const Image* const image = is_new ? image_at(return_address) : nullptr)
    entry->second = lines_at(file_of(*image), file_address(return_address) - 1);
  return entry->second;
}

bool is_call_in_library_header(const void* return_address) {
  const std::vector<SourceLine>& lines = lines_of_call(return_address);
  return !lines.empty() && lines.front().is_in_library;
}

bool has_debug_information(const Image& image) { return file_of(image).open_debug_information(); }

std::vector<std::string> instrumented_source_files(const Image& image) {
  std::vector<std::string> all;
  for (Dwarf_Die& unit : instrumented_units(image)) {
    Dwarf_Files* files = nullptr;
    std::size_t count = 0;
    if (dwarf_getsrcfiles(&unit, &files, &count) != 0) continue;
    for (std::size_t at = 0; at < count; ++at) {
      if (const char* const file = dwarf_filesrc(files, at, nullptr, nullptr)) all.push_back(path_in(unit, file));
    }
  }
  return all;
}

const std::vector<Symbol>& symbols_of(const Image& image) { return file_of(image).symbols(); }

const std::vector<std::string_view>& imports_of(const Image& image) { return file_of(image).imports(); }

const Symbol* symbol_at(const void* address) {
  const Image* const image = image_at(address);
  if (image == nullptr) return nullptr;
  const std::vector<Symbol>& symbols = symbols_of(*image);
  const auto after = std::partition_point(symbols.begin(), symbols.end(),
                                          [&](const Symbol& symbol) { return symbol.bytes.start <= address; });
  return after != symbols.begin() && std::prev(after)->bytes.holds(address) ? &*std::prev(after) : nullptr;
}

std::string readable_name(std::string_view symbol) {
  // Compilers add a suffix to tell statics apart. Only a mangled name may be demangled, or "i" would become "int".
  std::string name(
      symbol.substr(0, symbol.starts_with("_Z") ? symbol.find('.') : symbol.find_last_not_of("0123456789") + 1));
  if (!name.starts_with("_Z")) return name.ends_with('.') ? name.substr(0, name.size() - 1) : std::string(symbol);
  name = boost::core::demangle(name.c_str());
  constexpr std::string_view anonymous = "(anonymous namespace)::";
  for (std::size_t at = name.find(anonymous); at != std::string::npos; at = name.find(anonymous))
    name.erase(at, anonymous.size());
  return name;
}

std::string short_name(std::string_view symbol) {
  std::string name;
  int depth = 0;
  for (const char letter : readable_name(symbol)) {
    if (letter == '<' || letter == '(') ++depth;
    if (depth == 0) name += letter;
    if ((letter == '>' || letter == ')') && depth > 0) --depth;
  }
  return name;
}

}  // namespace slotcheck
