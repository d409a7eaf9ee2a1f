// Compiles the user's sources, or finds them compiled.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <slotcheck/harness/scenario/blind_spots.hpp>
#include <slotcheck/harness/scenario/sources.hpp>

namespace slotcheck {

enum class Product : std::uint8_t {
  /// A shared object with hooks, to be loaded into slotcheck.
  instrumented_module,
  /// The same without hooks, for real threads.
  native_module,
  native_executable
};

struct Compiled {
  std::string path;
  /// As in "g++ (Debian 12.2.0-14) 12.2.0".
  std::string compiler;
  std::string flags;
  std::vector<BlindSpot> blind_spots;
  /// With the headers.
  std::vector<std::string> source_files;
};

/// A module does not run its static constructors and destructors when it is loaded. They are listed between these.
inline constexpr const char* constructors_symbol = "slotcheck_constructors";
inline constexpr const char* destructors_symbol = "slotcheck_destructors";
inline constexpr const char* end_of_destructors_symbol = "slotcheck_end_of_destructors";

bool is_source_file(const std::string& path);

/// What the compiler says goes to standard error as it is. Throws `Error` if it fails.
Compiled compile(const Sources& sources, Product product);

}  // namespace slotcheck
