#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <string_view>

namespace slotcheck {

/// A small text file as UTF-8, however it was saved. `-` is standard input. Throws `Error`.
std::string read_text_file(const std::string& path);

/// Throws an `Error` that names the file and the cause whenever something cannot be written.
class OutputFile {
 public:
  explicit OutputFile(std::string path);
  void write(std::string_view text);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

inline void write_text_file(const std::string& path, std::string_view text) { OutputFile(path).write(text); }

/// Throws the `Error` that writing the file would, so that a long run is not wasted. Leaves the file as it is.
void require_writable(const std::string& path);

}  // namespace slotcheck
