// Keeps what has been compiled, for as long as nothing that went into it changes.
#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace slotcheck {

/// The folder for one build. No other process uses it while this object lives.
class CachedBuild {
 public:
  /// `recipe` is all that the result depends on, besides the contents of files. Throws `Error`.
  explicit CachedBuild(const std::string& recipe);
  ~CachedBuild();
  CachedBuild(const CachedBuild&) = delete;
  CachedBuild& operator=(const CachedBuild&) = delete;

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  /// Whether it was completed from files that are still the same, and its `product` is there.
  [[nodiscard]] bool is_fresh(const std::filesystem::path& product) const;

  /// Empties the folder, and removes other builds that have long been unused.
  void begin();
  void complete(const std::filesystem::path& product, const std::set<std::filesystem::path>& inputs) const;

 private:
  std::string recipe_;
  std::filesystem::path folder_;
  std::filesystem::file_time_type begun_at_;
  int lock_ = -1;
};

/// Empty for a file that is missing.
std::string bytes_of(const std::filesystem::path& file);
/// Changes when the file does. It is empty for one that is missing.
std::string fingerprint_of(const std::filesystem::path& file);

/// The files that a rule for make, as compilers and linkers write one, depends on.
std::set<std::filesystem::path> inputs_in_rule(const std::filesystem::path& rule_file);

}  // namespace slotcheck
