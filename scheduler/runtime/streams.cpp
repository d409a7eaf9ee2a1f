#include <slotcheck/scheduler/runtime/streams.hpp>

#include <stdio_ext.h>

#include <iostream>
#include <utility>

#include <slotcheck/scheduler/runtime/user_code.hpp>

namespace slotcheck {

/// One stream, both as a `FILE` and as the buffer of an iostream. Neither holds anything back.
class Streams::Diversion final : public std::streambuf {
 public:
  Diversion(int descriptor, std::FILE*& variable, const Listener& listener)
      : descriptor_(descriptor), variable_(variable), listener_(listener) {
    const auto read = [](void* self, char* /*bytes*/, std::size_t /*size*/) -> ssize_t {
      return static_cast<Diversion*>(self)->underflow();
    };
    const auto write = [](void* self, const char* bytes, std::size_t size) -> ssize_t {
      return static_cast<Diversion*>(self)->xsputn(bytes, static_cast<std::streamsize>(size));
    };
    other_ = fopencookie(this, descriptor == 0 ? "r" : "w", {read, write, nullptr, nullptr});
    if (other_ == nullptr) throw std::bad_alloc();
    std::setvbuf(other_, nullptr, _IONBF, 0);
    // A thread that is abandoned inside a call would never let go of the lock.
    __fsetlocking(other_, FSETLOCKING_BYCALLER);
  }

  void swap_files() { std::swap(variable_, other_); }

 private:
  int_type underflow() override {
    if (in_user_code()) listener_(descriptor_, {});
    return traits_type::eof();
  }
  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    if (letter != traits_type::eof()) xsputn(&byte, 1);
    return traits_type::not_eof(letter);
  }
  std::streamsize xsputn(const char* bytes, std::streamsize size) override {
    const std::string_view text(bytes, static_cast<std::size_t>(size));
    // slotcheck's own warnings go through.
    in_user_code() ? listener_(descriptor_, text) : static_cast<void>(std::fwrite(bytes, 1, text.size(), other_));
    return size;
  }

  int descriptor_;
  std::FILE*& variable_;
  /// Whichever of the real file and its stand-in the variable does not point to.
  std::FILE* other_;
  const Listener& listener_;
};

namespace {

struct StandardStream {
  std::ios& stream;
  std::size_t descriptor;
};
std::array<StandardStream, 4> standard_streams() {
  return {{{std::cin, 0}, {std::cout, 1}, {std::cerr, 2}, {std::clog, 2}}};
}

/// Manipulators such as std::hex would otherwise outlast the execution.
void reset_format(std::ios& stream) {
  stream.flags((stream.flags() & std::ios::unitbuf) | std::ios::skipws | std::ios::dec);
  stream.width(0);
  stream.precision(6);
  stream.fill(' ');
}

}  // namespace

Streams::Streams(Listener listener)
    : listener_(std::move(listener)),
      diversions_{std::make_unique<Diversion>(0, stdin, listener_), std::make_unique<Diversion>(1, stdout, listener_),
                  std::make_unique<Diversion>(2, stderr, listener_)} {}

Streams::~Streams() = default;

void Streams::divert() {
  if (std::exchange(are_diverted_, true)) return;
  for (const auto& diversion : diversions_) diversion->swap_files();
  std::streambuf** real = real_buffers_.data();
  for (const auto& [stream, descriptor] : standard_streams()) *real++ = stream.rdbuf(diversions_[descriptor].get());
}

void Streams::restore() {
  if (!std::exchange(are_diverted_, false)) return;
  for (const auto& diversion : diversions_) diversion->swap_files();
  std::streambuf** real = real_buffers_.data();
  for (const StandardStream& standard : standard_streams()) {
    standard.stream.rdbuf(*real++);
    reset_format(standard.stream);
  }
}

}  // namespace slotcheck
