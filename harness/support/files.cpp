#include <slotcheck/harness/support/files.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include <slotcheck/checker/formats/text_input.hpp>
#include <slotcheck/harness/support/errors.hpp>

namespace slotcheck {

std::string read_text_file(const std::string& path) {
  try {
    return TextInput(bytes_of_file(path)).rest();
  } catch (const HistoryError& error) {
    throw Error(fmt::format("{}: {}", path, error.what()));
  }
}

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::file_status status = fs::status(path_, error);
  // /dev/stdout may lead to an ordinary file, which the shell has open.
  const bool is_replaceable = (fs::is_regular_file(status) || !fs::exists(fs::symlink_status(path_, error))) &&
                              !path_.starts_with("/dev/std") && !path_.starts_with("/dev/fd/") &&
                              !path_.starts_with("/proc/");
  if (is_replaceable) {
    const fs::path target = fs::weakly_canonical(path_, error);
    const fs::path draft =
        target.parent_path() / fmt::format(".slotcheck-{}-{}", getpid(), static_cast<const void*>(this));
    file_.reset(std::fopen(draft.c_str(), "wbxe"));
    // In a folder that takes no new file, an existing one can still be overwritten.
    if (!file_ && errno != EACCES) fail();
    if (file_) {
      target_ = target;
      draft_ = draft;
      if (fs::exists(status)) fs::permissions(draft, status.permissions(), error);
      return;
    }
  }
  file_.reset(std::fopen(path_.c_str(), "wbe"));
  if (!file_) fail();
}

OutputFile::~OutputFile() {
  if (!draft_.empty()) std::remove(draft_.c_str());
}

void OutputFile::commit() {
  if (draft_.empty()) return;
  // Some file systems report a full disk only now.
  if ((fdatasync(fileno(file_.get())) != 0 && errno != EINVAL) || std::rename(draft_.c_str(), target_.c_str()) != 0)
    fail();
  draft_.clear();
}

void write_text_file(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), file_.get()) != text.size() || std::fflush(file_.get()) != 0) fail();
}

void OutputFile::fail() const { throw Error(fmt::format("cannot write {}: {}", path_, std::strerror(errno))); }

void require_writable(const std::string& path) {
  std::error_code ignored;
  const bool exists = std::filesystem::exists(path, ignored);
  const bool is_folder = std::filesystem::is_directory(path, ignored);
  const std::filesystem::path target =
      exists ? std::filesystem::path(path) : std::filesystem::absolute(path, ignored).parent_path();
  if (is_folder || access(target.c_str(), W_OK) != 0) {
    throw Error(fmt::format("cannot write {}: {}", path, std::strerror(is_folder ? EISDIR : errno)));
  }
}

}  // namespace slotcheck
