// For benchmarks that run slotcheck or a compiler as a user would.
#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include <slotcheck/harness/support/child.hpp>

namespace slotcheck::bench {

inline std::string output_of(const std::vector<std::string>& command, int status = 0) {
  Child child(command);
  child.wait();
  if (child.status() != status)
    throw std::logic_error(fmt::format("{} ended with {}", command.front(), child.status()));
  return child.output();
}

/// An empty cache for as long as it lives.
class FreshCache {
 public:
  FreshCache() {
    std::filesystem::create_directories(folder_);
    setenv("SLOTCHECK_CACHE", folder_.c_str(), 1);
  }
  ~FreshCache() { std::filesystem::remove_all(folder_); }
  FreshCache(const FreshCache&) = delete;
  FreshCache& operator=(const FreshCache&) = delete;

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / fmt::format("slotcheck-bench-cache-{}", getpid());
};

}  // namespace slotcheck::bench
