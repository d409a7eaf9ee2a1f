#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace slotcheck {

/// A small text file as UTF-8, however it was saved. `-` is standard input. Throws `Error`.
std::string read_text_file(const std::string& path);

/// An earlier file of that name stays as it is until `commit`. Throws an `Error` that names the file and the cause
/// whenever something cannot be written.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view text);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  /// The file that the path leads to, and the one beside it that is being written. Both are empty for a device.
  std::string target_;
  std::string draft_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

void write_text_file(const std::string& path, std::string_view text);

/// Throws the `Error` that writing the file would, so that a long run is not wasted. Leaves the file as it is.
void require_writable(const std::string& path);

}  // namespace slotcheck
