// Source lines and names for addresses in this process, from the debug information and the symbol tables.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include <slotcheck/scheduler/runtime/images.hpp>

namespace slotcheck {

/// Whether the file belongs to the standard library, the compiler, GoogleTest or slotcheck.
bool is_library_file(std::string_view file);

struct SourceLine {
  std::string file;
  std::uint32_t line = 0;
  std::uint32_t column = 0;
  bool is_in_library = false;
  /// Without its scope and template arguments.
  std::string function{};

  friend bool operator==(const SourceLine&, const SourceLine&) = default;
};

/// The line of the call that returns to this address, then that of each inlined call around it. Empty without debug
/// information.
const std::vector<SourceLine>& lines_of_call(const void* return_address);
/// Whether the innermost of those is in a library's header.
bool is_call_in_library_header(const void* return_address);

bool has_debug_information(const Image& image);
/// The files in the debug information of the units that were compiled with instrumentation.
std::vector<std::string> instrumented_source_files(const Image& image);

struct Symbol {
  /// As the linker knows it.
  std::string_view name;
  ByteRange bytes;
  bool is_function = false;
};

/// The functions and variables of an image, by address.
const std::vector<Symbol>& symbols_of(const Image& image);
/// The symbols that it needs from other images.
const std::vector<std::string_view>& imports_of(const Image& image);
/// Null if no symbol has the address.
const Symbol* symbol_at(const void* address);
/// As the source has it, without the scopes that a reader does not need.
std::string readable_name(std::string_view symbol);
/// The same without parameters and template arguments.
std::string short_name(std::string_view symbol);

}  // namespace slotcheck
