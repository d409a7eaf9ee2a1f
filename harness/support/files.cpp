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

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "wbe"), std::fclose) {
  if (!file_) fail();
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
