#include <slotcheck/scheduler/runtime/images.hpp>

#include <link.h>

#include <span>

namespace slotcheck {
namespace {

struct ProgramImage {
  std::uintptr_t load_address = 0;
  std::uintptr_t thread_locals = 0;
  std::size_t thread_local_bytes = 0;
};

const ProgramImage& program_image() {
  static thread_local const ProgramImage image = [] {
    ProgramImage found;
    // The program itself is listed first.
    dl_iterate_phdr(
        [](dl_phdr_info* info, std::size_t /*size*/, void* result) {
          auto& program = *static_cast<ProgramImage*>(result);
          program = {info->dlpi_addr, reinterpret_cast<std::uintptr_t>(info->dlpi_tls_data), 0};
          for (const auto& header : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
            if (header.p_type == PT_TLS) program.thread_local_bytes = header.p_memsz;
          }
          return 1;
        },
        &found);
    return found;
  }();
  return image;
}

}  // namespace

std::uintptr_t file_address(const void* address) {
  return reinterpret_cast<std::uintptr_t>(address) - program_image().load_address;
}

bool is_thread_local(const void* address) {
  return reinterpret_cast<std::uintptr_t>(address) - program_image().thread_locals < program_image().thread_local_bytes;
}

}  // namespace slotcheck
