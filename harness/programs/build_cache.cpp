#include <slotcheck/harness/programs/build_cache.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <utility>

#include <slotcheck/harness/support/bytes.hpp>
#include <slotcheck/harness/support/files.hpp>

namespace slotcheck {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view build_prefix = "build-";
constexpr const char* manifest_name = "inputs";

bool is_usable_folder(const fs::path& folder) {
  std::error_code ignored;
  fs::create_directories(folder, ignored);
  return fs::is_directory(folder, ignored) && access(folder.c_str(), W_OK) == 0;
}

fs::path cache_root() {
  const auto variable = [](const char* name) {
    return fs::path(std::getenv(name) == nullptr ? "" : std::getenv(name));
  };
  if (const fs::path chosen = variable("SLOTCHECK_CACHE"); !chosen.empty()) {
    if (!is_usable_folder(chosen))
      throw Error(fmt::format("cannot keep builds in {}, which SLOTCHECK_CACHE names", chosen.string()));
    return fs::absolute(chosen);
  }
  for (const fs::path& base : {variable("XDG_CACHE_HOME"), variable("HOME") / ".cache"}) {
    if (base.is_absolute() && is_usable_folder(base / "slotcheck")) return base / "slotcheck";
  }
  // What is in it gets run, so in a folder for all users it must be this one's alone.
  fs::path temporary = fs::temp_directory_path() / fmt::format("slotcheck-{}", geteuid());
  mkdir(temporary.c_str(), S_IRWXU);
  struct stat status {};
  if (lstat(temporary.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != geteuid() ||
      (status.st_mode & (S_IWGRP | S_IWOTH)) != 0)
    throw Error("there is no folder to keep builds in; name one in SLOTCHECK_CACHE");
  return temporary;
}

void remove_unused_builds(const fs::path& root) {
  constexpr std::chrono::days kept_for{14};
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(root, ignored)) {
    const bool is_build =
        entry.path().filename().string().starts_with(build_prefix) && fs::exists(entry.path() / "slotcheck", ignored);
    if (is_build && entry.last_write_time(ignored) < fs::file_time_type::clock::now() - kept_for)
      fs::remove_all(entry.path(), ignored);
  }
}

}  // namespace

std::string bytes_of(const fs::path& file) {
  return (std::ostringstream() << std::ifstream(file, std::ios::binary).rdbuf()).str();
}

std::string fingerprint_of(const fs::path& file) {
  // Reading the system's large libraries each time would take longer than most searches.
  constexpr std::uintmax_t most_hashed_bytes = 1U << 19U;
  std::error_code error;
  const std::uintmax_t size = fs::file_size(file, error);
  if (error) return "";
  if (size <= most_hashed_bytes) return fmt::format("{:x}", std::hash<std::string>()(bytes_of(file)));
  return fmt::format("{}-{}", size, fs::last_write_time(file, error).time_since_epoch().count());
}

std::set<fs::path> inputs_in_rule(const fs::path& rule_file) {
  const std::string rule = bytes_of(rule_file) + '\n';
  std::set<fs::path> inputs;
  std::string word;
  for (std::size_t at = std::min(rule.find(": "), rule.size()) + 1; at < rule.size(); ++at) {
    const char letter = rule[at];
    const char next = at + 1 < rule.size() ? rule[at + 1] : '\0';
    if ((letter == '\\' && (next == ' ' || next == '#')) || (letter == '$' && next == '$')) {
      word += rule[++at];
    } else if (letter == ' ' || letter == '\n' || (letter == '\\' && next == '\n')) {
      if (!word.empty()) inputs.insert(fs::absolute(std::exchange(word, "")));
      if (letter == '\n') break;
      if (letter == '\\') ++at;
    } else {
      word += letter;
    }
  }
  return inputs;
}

CachedBuild::CachedBuild(const std::string& recipe)
    : recipe_(recipe), folder_(cache_root() / fmt::format("{}{:016x}", build_prefix, hash_of_text(recipe))) {
  std::error_code ignored;
  fs::create_directories(folder_, ignored);
  lock_ = open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ < 0) throw Error(fmt::format("cannot use {} for the build: {}", folder_.string(), std::strerror(errno)));
  flock(lock_, LOCK_EX);
  fs::last_write_time(folder_, fs::file_time_type::clock::now(), ignored);
}

CachedBuild::~CachedBuild() {
  // A forked worker may still have the descriptor.
  flock(lock_, LOCK_UN);
  close(lock_);
}

bool CachedBuild::is_fresh(const fs::path& product) const {
  const std::string manifest = bytes_of(folder_ / manifest_name);
  try {
    ByteReader reader(manifest);
    if (reader.text() != recipe_ || reader.text() != fingerprint_of(product)) return false;
    for (std::uint64_t inputs = reader.number(); inputs > 0; --inputs) {
      const fs::path input = reader.text();
      if (reader.text() != fingerprint_of(input)) return false;
    }
    return true;
  } catch (const Error&) {
    return false;  // It was never completed.
  }
}

void CachedBuild::begin() {
  remove_unused_builds(folder_.parent_path());
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) fs::remove_all(entry.path());
  begun_at_ = fs::file_time_type::clock::now();
}

void CachedBuild::complete(const fs::path& product, const std::set<fs::path>& inputs) const {
  ByteWriter manifest;
  manifest.text(recipe_).text(fingerprint_of(product)).number(inputs.size());
  for (const fs::path& input : inputs) {
    // If it was saved while the compiler ran, the product may be of the older text.
    std::error_code ignored;
    const fs::file_time_type saved_at = fs::last_write_time(input, ignored);
    const bool is_ours = input.string().starts_with(folder_.string());
    if (!is_ours && saved_at > begun_at_ && saved_at <= fs::file_time_type::clock::now()) return;
    manifest.text(input.string()).text(fingerprint_of(input));
  }
  write_text_file(folder_ / manifest_name, manifest.bytes());
}

}  // namespace slotcheck
