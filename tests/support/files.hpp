#pragma once

#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>

namespace slotcheck::tests {

inline std::string contents_of(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

/// A path in the checkout.
inline std::string in_project(const std::string& path) { return SLOTCHECK_SOURCE_DIR "/" + path; }

}  // namespace slotcheck::tests
