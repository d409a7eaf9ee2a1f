// Stands in for standard input, output and error during an execution.
#pragma once

#include <array>
#include <cstdio>
#include <functional>
#include <memory>
#include <streambuf>
#include <string_view>

namespace slotcheck {

class Streams {
 public:
  /// Is given what the code under test writes, with the stream's file descriptor. For input there is no text.
  using Listener = std::function<void(int descriptor, std::string_view text)>;

  explicit Streams(Listener listener);
  ~Streams();
  Streams(const Streams&) = delete;
  Streams& operator=(const Streams&) = delete;

  void divert();
  void restore();

 private:
  class Diversion;

  Listener listener_;
  std::array<std::unique_ptr<Diversion>, 3> diversions_;
  std::array<std::streambuf*, 4> real_buffers_{};
  bool are_diverted_ = false;
};

}  // namespace slotcheck
