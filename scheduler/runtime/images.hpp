// The executable and the shared libraries that this process has loaded.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <slotcheck/scheduler/runtime/byte_range.hpp>

namespace slotcheck {

struct Image {
  enum class Owner : std::uint8_t {
    /// The C library, its loader, and the compiler's unwinder.
    c_runtime,
    cpp_runtime,
    /// slotcheck itself, when the code under test is in a module of its own.
    host,
    user
  };

  std::string path;
  Owner owner = Owner::user;
  /// What was added to the addresses in the file.
  std::uintptr_t load_bias = 0;
  ByteRange extent;
  ByteRange code;
  /// The part that can still be written once it is loaded.
  ByteRange variables;
  /// Its block of thread-local storage in the real thread, which may have no address yet, and the first bytes of that.
  ByteRange thread_locals;
  ByteRange initial_thread_locals;
  std::size_t thread_locals_module = 0;
};

/// They are listed at the first call, and again by `adopt_user_module`. The executable is first.
const std::vector<Image>& images();
/// Null if the address is in none.
const Image* image_at(const void* address);

/// Says that the code under test is in the loaded module that has this address, and not in the executable.
void adopt_user_module(const void* address);
/// That module, or else the executable.
const Image& user_image();

inline bool is_users_code(const void* address) {
  const Image* const image = image_at(address);
  return image == nullptr || image->owner == Image::Owner::user;
}

/// An address as it is in its image's file, which is the same in every run.
std::uintptr_t file_address(const void* address);

}  // namespace slotcheck
